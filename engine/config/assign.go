package config

import (
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/flight/flight/internal/common/diag"
)

// table is a TOML table, a YAML mapping or a JSON object. Its values are tables, []any, nil and single values.
type table = map[string]any

// oneItem is a value that sets one item of a list, and leaves the other items as they are.
type oneItem struct {
	index int
	value any
}

// assign stores value, which is a part of a parsed source, in into. The place is used in error messages.
func (l *loader) assign(into reflect.Value, value any, at place) {
	switch parse := parserFor(into.Type()); {
	case at.variable == "" && isEscapedPath(value):
		l.advise(at, "Write the path with / or with each backslash doubled.", "looks like a Windows path in which a backslash was read as an escape")
	case into.Kind() == reflect.Interface:
		l.assignAny(into, value, at)
	case value == nil: // A null keeps the default.
	case parse != nil:
		l.assignSingle(into, parse, value, at)
	case into.Kind() == reflect.Pointer:
		l.assign(l.through(into), value, at)
	case into.Kind() == reflect.Slice:
		l.assignList(into, value, at)
	default:
		switch entries, ok := value.(table); {
		case !ok:
			l.fail(at, "must be a table of keys and values")
		case into.Kind() == reflect.Map:
			l.assignMap(into, entries, at)
		default:
			l.assignStruct(into, entries, at)
		}
	}
}

// through follows a pointer, and fills in a nil one.
func (l *loader) through(value reflect.Value) reflect.Value {
	if value.Kind() != reflect.Pointer {
		return value
	}
	if value.IsNil() {
		l.set(value, reflect.New(value.Type().Elem()))
	}
	return value.Elem()
}

func (l *loader) assignStruct(into reflect.Value, entries table, at place) {
	keys := l.keysOf(into.Type())
	seen := map[string]string{} // The names so far, by their folded form.
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		found := named(keys, name)
		other, isRepeated := seen[fold(name)]
		seen[fold(name)] = name
		switch {
		case len(found) == 0:
			l.advise(at.child(name), l.adviceForUnknown(name, keys, at), "is not a known key")
		case len(found) > 1:
			l.advise(at.child(name), renameAdvice, "names %d fields of %s", len(found), into.Type())
		case isRepeated:
			l.fail(at.child(name), "is given twice, also as %q", other)
		default:
			field := into
			for _, i := range found[0].index {
				field = l.through(field).Field(i)
			}
			l.assign(field, entries[name], at.child(name))
		}
	}
}

func (l *loader) adviceForUnknown(name string, keys []key, at place) string {
	names := namesOf(keys)
	advice := diag.Suggest(snakeCase(name), names, "The keys here are: "+strings.Join(names, ", "))
	if formatOf(at.file) == ".toml" && len(named(keysOf(l.root), name)) > 0 {
		advice += "\nIf you mean the top-level key, move it above the first [table]."
	}
	return advice
}

func (l *loader) assignMap(into reflect.Value, entries table, at place) {
	l.ownMap(into)
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		entry := entryOf(into, name)
		l.assign(entry, entries[name], at.child(name))
		l.setEntry(into, name, entry)
	}
}

// entryOf returns a copy of a map's entry, which is zero if there is none.
func entryOf(m reflect.Value, name string) reflect.Value {
	if entry := m.MapIndex(reflect.ValueOf(name).Convert(m.Type().Key())); entry.IsValid() {
		return copyOf(entry)
	}
	return reflect.New(m.Type().Elem()).Elem()
}

// assignList replaces a slice, or one item of it. The text of a variable is split into items first.
func (l *loader) assignList(into reflect.Value, value any, at place) {
	if item, ok := value.(oneItem); ok {
		l.ownList(into, item.index+1)
		l.assign(into.Index(item.index), item.value, at.item(item.index))
		return
	}
	items, ok := value.([]any)
	if text, isText := value.(string); isText && at.variable != "" {
		items, ok = l.readList(text, at), true
	}
	if !ok {
		l.fail(at, "must be a list in square brackets")
		return
	}
	list := reflect.MakeSlice(into.Type(), len(items), len(items))
	for i, item := range items {
		if item == nil && list.Index(i).Kind() != reflect.Interface {
			l.fail(at.item(i), "must not be null")
		}
		l.assign(list.Index(i), item, at.item(i))
	}
	l.set(into, list)
}

// assignAny stores value in an empty interface. A table is merged into a map that is there already. A variable is
// only text, so it is parsed as the type of the value that it replaces.
func (l *loader) assignAny(into reflect.Value, value any, at place) {
	var typed reflect.Value
	_, isTable := value.(table)
	_, isList := value.([]any)
	switch held := into.Elem(); {
	case held.IsValid() && canLoad(held.Type(), nil) && (at.variable != "" || isTable && held.Kind() == reflect.Map):
		typed = copyOf(held)
	case isUnquotedFor(held.Kind(), value):
		typed = copyOf(held)
	case isTable:
		typed = copyOf(reflect.ValueOf(table{}))
	case isList:
		typed = copyOf(reflect.ValueOf([]any{}))
	default:
		single := l.plain(value, at)
		l.set(into, reflect.ValueOf(&single).Elem())
		return
	}
	l.assign(typed, value, at)
	l.set(into, typed)
}

// plain converts a single value to a type that does not depend on the file's format.
func (l *loader) plain(value any, at place) any {
	switch value := value.(type) {
	case unquoted:
		return l.plain(value.guess(), at)
	case toml.LocalDate, toml.LocalTime, toml.LocalDateTime:
		return textOf(value)
	case json.Number:
		n, err := value.Float64()
		whole, isWhole := new(big.Int).SetString(textOf(value), 10)
		isInteger := isWhole && (math.Abs(n) >= inexact || integerPattern.MatchString(value.String()))
		switch {
		case isInteger && whole.IsInt64():
			return whole.Int64()
		case isInteger:
			return whole
		case err != nil:
			l.fail(at, "is out of range")
		}
		return n
	}
	return value
}
