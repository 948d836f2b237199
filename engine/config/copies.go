package config

// A default map or list may be shared with other code, so the loader writes only into its own copy. It makes that
// copy once, and indexes a map's names once, so that a variable costs the same among ten entries as among ten
// thousand. Copies and indexes are cached by address. The caches keep each value alive, so no address is reused.

import (
	"reflect"
	"strings"
	"unicode"
)

// ownMap replaces a map with the loader's copy of it.
func (l *loader) ownMap(into reflect.Value) {
	if l.copies[into.Pointer()].IsValid() {
		return
	}
	own := reflect.MakeMapWithSize(into.Type(), into.Len())
	for name, value := range into.Seq2() {
		own.SetMapIndex(name, value)
	}
	l.copies[own.Pointer()] = own
	l.set(into, own)
}

// ownList replaces a list with the loader's copy of it, and extends that with zero items up to length.
func (l *loader) ownList(into reflect.Value, length int) {
	own := into
	if !l.copies[into.Pointer()].IsValid() {
		own = reflect.AppendSlice(reflect.Zero(into.Type()), into)
	}
	for own.Len() < length {
		own = reflect.Append(own, reflect.Zero(into.Type().Elem()))
	}
	l.copies[own.Pointer()] = copyOf(own)
	l.set(into, own)
}

// nameIndex lists the names of a map's entries by their letters and digits.
type nameIndex struct {
	of    reflect.Value // The map, which is held to keep its address in use.
	names map[string][]string
}

func (x *nameIndex) add(name string) {
	letters := lettersOf(name)
	x.names[letters] = append(x.names[letters], name)
}

// lettersOf returns the letters and digits of name, in lower case.
func lettersOf(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsNumber(r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r)) // Some letters have two lower cases.
	}, name)
}

// entriesNamed returns the keys of m that differ from name only in case and punctuation.
func (l *loader) entriesNamed(m reflect.Value, name string) []string {
	index := l.indexes[m.Pointer()]
	if index == nil {
		index = &nameIndex{of: copyOf(m), names: map[string][]string{}}
		for known := range m.Seq() {
			index.add(known.String())
		}
		l.indexes[m.Pointer()] = index
	}
	return index.names[lettersOf(name)]
}

// setEntry writes into a map that the loader owns.
func (l *loader) setEntry(m reflect.Value, name string, entry reflect.Value) {
	key := reflect.ValueOf(name).Convert(m.Type().Key())
	if index := l.indexes[m.Pointer()]; index != nil && !m.MapIndex(key).IsValid() {
		index.add(name)
	}
	m.SetMapIndex(key, entry)
}
