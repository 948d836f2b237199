package config

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// key is a field that can be loaded. Its index leads through embedded structs.
type key struct {
	name  string
	index []int
	typ   reflect.Type
}

var (
	separators = strings.NewReplacer("_", "", "-", "")
	wordStart  = regexp.MustCompile(`([\p{Ll}\d])(\p{Lu})`)
	// It asks for two lower-case letters, so that URLs is one word.
	acronymEnd = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll}{2})`)
)

// fold returns the form in which keys are compared: in lower case, and without "_" and "-".
func fold(name string) string { return strings.ToLower(separators.Replace(name)) }

func snakeCase(name string) string {
	return strings.ToLower(acronymEnd.ReplaceAllString(wordStart.ReplaceAllString(name, "${1}_$2"), "${1}_$2"))
}

// keysOf returns the keys of a struct. The list outer holds the enclosing types, and ends the recursion.
func keysOf(t reflect.Type, outer ...reflect.Type) (keys []key) {
	outer = append(slices.Clip(outer), t)
	for field := range t.Fields() {
		tag, inner := field.Tag.Get("config"), pointee(field.Type)
		switch {
		case tag == "-":
		case field.Anonymous && tag == "" && isSection(inner):
			if slices.Contains(outer, inner) || !field.IsExported() && inner != field.Type {
				continue // The type embeds itself, or is behind an unexported pointer, which reflection cannot set.
			}
			for _, k := range keysOf(inner, outer...) {
				keys = append(keys, key{k.name, slices.Concat(field.Index, k.index), k.typ})
			}
		case field.IsExported() && canLoad(field.Type, outer):
			keys = append(keys, key{cmp.Or(tag, snakeCase(field.Name)), field.Index, field.Type})
		}
	}
	return keys
}

// keysOf is the function keysOf with a cache, since every variable needs the keys.
func (l *loader) keysOf(t reflect.Type) []key {
	if l.keys[t] == nil {
		l.keys[t] = keysOf(t)
	}
	return l.keys[t]
}

// canLoad reports whether a field of type t can be set from a file.
func canLoad(t reflect.Type, outer []reflect.Type) bool {
	if parserFor(t) != nil || slices.Contains(outer, t) {
		return true
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		return canLoad(t.Elem(), append(outer, t))
	case reflect.Map:
		return t.Key().Kind() == reflect.String && canLoad(t.Elem(), append(outer, t))
	case reflect.Interface:
		return t.NumMethod() == 0
	case reflect.Struct:
		return len(keysOf(t, outer...)) > 0
	}
	return false
}

// named returns the keys with a name. As in Go, a field hides those of embedded structs.
func named(keys []key, name string) (found []key) {
	for _, k := range keys {
		switch {
		case fold(k.name) != fold(name):
		case len(found) == 0 || len(k.index) < len(found[0].index):
			found = []key{k}
		case len(k.index) == len(found[0].index):
			found = append(found, k)
		}
	}
	return found
}

func namesOf(keys []key) (names []string) {
	for _, k := range keys {
		names = append(names, k.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// isSection reports whether a type is a struct that is loaded field by field.
func isSection(t reflect.Type) bool { return t.Kind() == reflect.Struct && parserFor(t) == nil }

// pointee returns the type that t points to, or t itself if it is not a pointer or is parsed as a single value.
func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer && parserFor(t) == nil {
		return t.Elem()
	}
	return t
}
