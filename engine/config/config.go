// Package config fills an engine.Config, or a struct of your own, from a TOML, YAML, JSON or .env file and the environment.
package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Load fills the struct that target points to from a file, and then from the environment.
// What the struct already holds are the defaults. All mistakes are reported together, and leave it unchanged.
//
// The file is TOML, YAML or JSON, by its extension, and "" means none. If it is missing, the error wraps fs.ErrNotExist.
// Variables are named PREFIX_KEY_SUBKEY, and a blank one is unset. With an envPrefix of "", none are read.
// PREFIX_LIST_0_KEY sets a key of a list's item, and PREFIX_KEY_FILE names a file that holds a secret.
// If one of these two cannot be used, that is logged through log/slog, unless it leaves a secret empty.
// A file named like .env, app.env or .env.local holds such variables. Real ones win, and the environment is not changed.
//
// Keys are field names, compared without regard to case, "_" and "-". The tag `config:"name"` renames a field,
// and `config:"-"` skips it. The fields of an embedded struct count as the outer one's.
// Durations need a unit, as in "1h30m" or "7d". Integers may be sizes: "1MB" is 1,000,000 and "1MiB" is 1,048,576.
func Load(target any, file, envPrefix string) error {
	root := reflect.ValueOf(target)
	if root.Kind() != reflect.Pointer || root.IsNil() || root.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("config.Load needs a pointer to a struct, such as &app.Config, that is not nil; it got a %T", target)
	}
	l := newLoader(root.Elem().Type())
	var fromFile []variable
	if file != "" {
		var err error
		if fromFile, err = l.loadFile(root.Elem(), file, envPrefix); err != nil {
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

// loader writes into the target itself, so that a struct behind a pointer stays the caller's, and can take every write back.
type loader struct {
	root     reflect.Type
	writes   []write
	mistakes []error
	warnings []error

	setAt    map[origin]place // This is the variable that has set each key.
	indirect []indirect
	unused   []unusedSecret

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

type write struct{ into, before reflect.Value }

func (l *loader) set(into, value reflect.Value) {
	l.writes = append(l.writes, write{into, copyOf(into)})
	into.Set(value)
}

func (l *loader) undo() {
	for _, w := range slices.Backward(l.writes) {
		w.into.Set(w.before)
	}
}

// fail records a mistake, in words that finish a sentence which starts with the key.
func (l *loader) fail(at place, format string, args ...any) { l.advise(at, "", format, args...) }

// advise is fail with a line that says how to mend the mistake.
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
