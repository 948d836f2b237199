package config

// Loading works in two steps. First a source becomes a tree of tables, lists and single values: a file by the
// reader of its format (file.go), and a variable by finding the path of keys that its name stands for
// (environment.go, paths.go). Then assign walks that tree and the target together (assign.go).
//
// Mistakes are collected, and do not stop the walk. Every write to the target is recorded, so that all of them can
// be undone if there was a mistake.

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Load fills the struct that target points to from a file, and then from the environment variables that start with
// envPrefix. The values that the struct already holds are the defaults. The package documentation has the rules.
//
// A file of "" means none, and an envPrefix of "" reads no variables. If the file is missing, the error wraps
// fs.ErrNotExist. To use several files, call Load for each, the most important last.
//
// All mistakes are reported together, and leave the struct unchanged. Load checks only types. What the
// settings of an engine.Config mean is checked when the engine is built.
func Load(target any, file, envPrefix string) error {
	root := reflect.ValueOf(target)
	if root.Kind() != reflect.Pointer || root.IsNil() || root.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("config.Load needs a pointer to a struct, such as &app.Config, that is not nil; it got a %T", target)
	}
	l := newLoader(root.Elem().Type())
	var fromFile []variable
	if file != "" {
		var err error
		fromFile, err = l.loadFile(root.Elem(), file, envPrefix)
		if err != nil {
			l.mistakes = append(l.mistakes, err)
		}
	}
	if envPrefix != "" {
		l.loadVariables(root.Elem(), envPrefix, append(environment(), fromFile...))
	}
	l.reportWarnings(root.Elem())
	if len(l.mistakes) > 0 {
		l.undo()
	}
	return errors.Join(l.mistakes...)
}

// loader holds the state of one call of Load. It writes into the target itself, and not into a copy, so that a
// struct behind a pointer stays the caller's.
type loader struct {
	root     reflect.Type
	writes   []write // The undo log.
	mistakes []error
	warnings []error

	setAt    map[origin]place // The variable that has set each key.
	indirect []indirect       // Variables for files and list items, which are loaded last.
	unused   []unusedSecret

	// These are caches. See copies.go for the last two.
	keys    map[reflect.Type][]key
	copies  map[uintptr]reflect.Value
	indexes map[uintptr]*nameIndex
}

func newLoader(root reflect.Type) *loader {
	return &loader{
		root: root, setAt: map[origin]place{},
		keys: map[reflect.Type][]key{}, copies: map[uintptr]reflect.Value{}, indexes: map[uintptr]*nameIndex{},
	}
}

// write records a value that was overwritten.
type write struct{ into, before reflect.Value }

// set writes value into the target, and records the write for undo.
func (l *loader) set(into, value reflect.Value) {
	l.writes = append(l.writes, write{into, copyOf(into)})
	into.Set(value)
}

func (l *loader) undo() {
	for _, w := range slices.Backward(l.writes) {
		w.into.Set(w.before)
	}
}

// fail records a mistake. The message must finish a sentence that starts with the key, as "must not be null" does.
func (l *loader) fail(at place, format string, args ...any) { l.advise(at, "", format, args...) }

// advise is like fail, but adds a line that says how to fix the mistake.
func (l *loader) advise(at place, fix, format string, args ...any) {
	l.mistakes = append(l.mistakes, mistake(at, fix, format, args...))
}

func mistake(at place, fix, format string, args ...any) error {
	return diag.Errorf("%s %w.", at, fmt.Errorf(format, args...)).Fix("%s", fix)
}

const renameAdvice = "Rename one with a tag: `config:\"name\"`"

// copyOf returns a shallow copy that can be set.
func copyOf(value reflect.Value) reflect.Value {
	fresh := reflect.New(value.Type()).Elem()
	fresh.Set(value)
	return fresh
}
