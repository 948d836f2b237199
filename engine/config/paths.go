package config

// An underscore in a variable's name may separate two keys, or two words of one key. So the name is split into
// words, and every way to read them as a path through the target is tried. For example, SHOP_DATABASE_MAX_CONNS
// could be database.max_conns, database_max.conns or database_max_conns, and the target's fields decide which of
// those exist.

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// keyPath leads from the target to one of its values.
type keyPath []step

// step is a key of a struct or a map, or else the index of a list's item.
type step struct {
	key    string
	index  int
	isItem bool
}

func (p keyPath) String() string {
	var text strings.Builder
	for i, s := range p {
		switch {
		case s.isItem:
			fmt.Fprintf(&text, "[%d]", s.index)
		case i > 0:
			text.WriteString("." + s.key)
		default:
			text.WriteString(s.key)
		}
	}
	return text.String()
}

func (p keyPath) lastKey() string {
	for _, s := range slices.Backward(p) {
		if !s.isItem {
			return s.key
		}
	}
	return ""
}

func comparePaths(a, b keyPath) int {
	return slices.CompareFunc(a, b, func(a, b step) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.index, b.index)) })
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '_' })
}

// nested returns the tree of a file that sets only the value at path.
func nested(path keyPath, value any) any {
	for _, s := range slices.Backward(path) {
		if s.isItem {
			value = oneItem{s.index, value}
		} else {
			value = table{s.key: value}
		}
	}
	return value
}

// pathFinder finds the paths that the words of a variable's name can stand for.
type pathFinder struct {
	*loader
	entersLists bool // A number after the name of a list is an index.
	sawItem     bool // Some words have led to an item.
}

// pathsTo lists the paths that words can stand for, from a value down to something that text can set.
func (f *pathFinder) pathsTo(value reflect.Value, words []string) []keyPath {
	value = contentOf(value)
	switch {
	case isSection(value.Type()):
		return f.pathsInStruct(value, words)
	case len(words) == 0:
		return []keyPath{nil}
	case isMap(value.Type()):
		return f.pathsInMap(value, words)
	case f.entersLists && isList(value.Type()):
		return f.pathsInList(value, words)
	}
	return nil
}

func (f *pathFinder) pathsInStruct(value reflect.Value, words []string) (paths []keyPath) {
	for i := range words {
		if name, field := f.fieldOf(value, strings.Join(words[:i+1], "")); field.IsValid() {
			paths = append(paths, under(step{key: name}, f.pathsTo(field, words[i+1:]))...)
		}
	}
	return paths
}

// pathsInMap prefers existing entries, whose names may have characters that a variable's cannot, as "@uploads"
// does. If none fits, it returns one path to a new entry.
func (f *pathFinder) pathsInMap(m reflect.Value, words []string) (paths []keyPath) {
	var fresh []keyPath
	for i := range words {
		name, rest := strings.Join(words[:i+1], "_"), words[i+1:]
		fresh = append(fresh, under(step{key: name}, f.pathsTo(reflect.Zero(m.Type().Elem()), rest))...)
		for _, known := range f.entriesNamed(m, name) {
			paths = append(paths, under(step{key: known}, f.pathsTo(entryOf(m, known), rest))...)
		}
	}
	if len(paths) == 0 {
		return fresh[:min(len(fresh), 1)]
	}
	slices.SortFunc(paths, comparePaths)
	return paths
}

func (f *pathFinder) pathsInList(list reflect.Value, words []string) []keyPath {
	index, err := strconv.Atoi(words[0])
	if err != nil || index < 0 {
		return nil
	}
	f.sawItem = true
	return under(step{index: index, isItem: true}, f.pathsTo(itemOf(list, index), words[1:]))
}

// fieldOf returns the key that matches name, and its field. The field is the zero Value if there is no such key.
func (l *loader) fieldOf(section reflect.Value, name string) (string, reflect.Value) {
	found := named(l.keysOf(section.Type()), name)
	if len(found) == 0 {
		return "", reflect.Value{}
	}
	field, err := section.FieldByIndexErr(found[0].index)
	if err != nil { // It is behind a nil pointer.
		field = reflect.Zero(found[0].typ)
	}
	return found[0].name, field
}

// valueAt returns the value at path, or the zero value of its type if it does not exist yet. The result is not
// valid if an any on the way has changed its type. The error gap is set if an index on the way would leave a gap
// in its list.
func (l *loader) valueAt(value reflect.Value, path keyPath) (_ reflect.Value, gap error) {
	for i, s := range path {
		switch {
		case s.isItem != isList(value.Type()), !s.isItem && !isMap(value.Type()) && !isSection(value.Type()):
			return reflect.Value{}, nil
		case s.isItem && s.index > value.Len():
			gap = fmt.Errorf("%s has no item %d, and items count from 0 without gaps", path[:i], value.Len())
			value = itemOf(value, s.index)
		case s.isItem:
			value = itemOf(value, s.index)
		case value.Kind() == reflect.Map:
			value = entryOf(value, s.key)
		default:
			_, value = l.fieldOf(value, s.key)
		}
		value = contentOf(value)
	}
	return value, gap
}

// itemOf returns a list's item, which is zero if there is none.
func itemOf(list reflect.Value, index int) reflect.Value {
	if index < list.Len() {
		return list.Index(index)
	}
	return reflect.Zero(list.Type().Elem())
}

func isMap(t reflect.Type) bool {
	return t.Kind() == reflect.Map && parserFor(t) == nil && t.Key().Kind() == reflect.String
}

func isList(t reflect.Type) bool { return t.Kind() == reflect.Slice && parserFor(t) == nil }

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

// under puts first at the start of each of the paths.
func under(first step, paths []keyPath) []keyPath {
	for i, path := range paths {
		paths[i] = append(keyPath{first}, path...)
	}
	return paths
}
