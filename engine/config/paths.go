package config

// An underscore may part two keys or two words of one, so a variable's name is split
// into words, and every way to read them as a path through the target is tried.

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
)

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '_' })
}

func dotted(path []string) string { return strings.Join(path, ".") }

func nested(path []string, value any) any {
	for _, name := range slices.Backward(path) {
		value = table{name: value}
	}
	return value
}

// pathsTo lists the paths of keys that words can stand for, from a value down to something that text can set.
func pathsTo(value reflect.Value, words []string) (paths [][]string) {
	value = contentOf(value)
	switch {
	case isSection(value.Type()):
		keys := keysOf(value.Type())
		for i := range words {
			if found := named(keys, strings.Join(words[:i+1], "")); len(found) > 0 {
				field, err := value.FieldByIndexErr(found[0].index)
				if err != nil { // it is behind a nil pointer
					field = reflect.Zero(found[0].typ)
				}
				paths = append(paths, under(found[0].name, pathsTo(field, words[i+1:]))...)
			}
		}
	case isMap(value.Type()) && len(words) > 0:
		return pathsInMap(value, words)
	case len(words) == 0:
		return [][]string{nil}
	}
	return paths
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)

// pathsInMap prefers the entries that are there, whose names a variable may be unable to spell, as with "@uploads".
func pathsInMap(m reflect.Value, words []string) (paths [][]string) {
	var fresh [][]string
	for i := range words {
		name, rest := strings.Join(words[:i+1], "_"), words[i+1:]
		fresh = append(fresh, under(name, pathsTo(reflect.Zero(m.Type().Elem()), rest))...)
		for known, entry := range m.Seq2() {
			if strings.EqualFold(punctuation.ReplaceAllString(known.String(), ""), punctuation.ReplaceAllString(name, "")) {
				paths = append(paths, under(known.String(), pathsTo(entry, rest))...)
			}
		}
	}
	if len(paths) == 0 {
		return fresh[:min(len(fresh), 1)]
	}
	slices.SortFunc(paths, slices.Compare)
	return paths
}

func isMap(t reflect.Type) bool {
	return t.Kind() == reflect.Map && parserFor(t) == nil && t.Key().Kind() == reflect.String
}

// contentOf looks inside an interface and behind a pointer, even a nil one.
func contentOf(value reflect.Value) reflect.Value {
	if value.Kind() == reflect.Interface && !value.IsNil() {
		value = value.Elem()
	}
	switch inner := pointee(value.Type()); {
	case inner == value.Type():
		return value
	case value.IsNil():
		return reflect.Zero(inner)
	}
	return value.Elem()
}

func under(name string, paths [][]string) [][]string {
	for i, path := range paths {
		paths[i] = append([]string{name}, path...)
	}
	return paths
}
