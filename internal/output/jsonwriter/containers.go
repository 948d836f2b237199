package jsonwriter

import (
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

func encodeInterface(dst []byte, v reflect.Value, depth int) ([]byte, error) {
	return appendDynamic(dst, v.Elem(), depth)
}

func pointerEncoder(target *plan) encoder {
	return func(dst []byte, v reflect.Value, depth int) ([]byte, error) {
		switch {
		case v.IsNil():
			return append(dst, "null"...), nil
		case depth > maxDepth:
			return nil, errStartOver
		}
		return target.encode(dst, v.Elem(), depth+1)
	}
}

func (p planner) listEncoder(t reflect.Type) encoder {
	isSlice := t.Kind() == reflect.Slice
	switch {
	case isSlice && t.Elem() == reflect.TypeFor[byte]():
		return encodeBytes
	case t.Elem().Kind() == reflect.Uint8 && t.Elem() != reflect.TypeFor[byte]():
		return encodeByLibrary // The items' methods decide between a list and base64.
	}
	item := p.plan(t.Elem())
	return func(dst []byte, v reflect.Value, depth int) (_ []byte, err error) {
		switch {
		case isSlice && v.IsNil():
			return append(dst, "null"...), nil
		case depth > maxDepth:
			return nil, errStartOver
		}
		dst = append(dst, '[')
		for i := range v.Len() {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst, err = item.encode(dst, v.Index(i), depth+1)
			if err != nil {
				return nil, err
			}
		}
		return append(dst, ']'), nil
	}
}

func (p planner) mapEncoder(t reflect.Type) encoder {
	if t.Key().Kind() != reflect.String || hasMethod(t.Key()) {
		return encodeByLibrary
	}
	item := p.plan(t.Elem())
	return func(dst []byte, v reflect.Value, depth int) ([]byte, error) {
		switch {
		case v.IsNil():
			return append(dst, "null"...), nil
		case depth > maxDepth:
			return nil, errStartOver
		}
		var few [8]entry
		entries, ok := sortedEntries(few[:0], v)
		if !ok {
			return encodeByLibrary(dst, v, depth)
		}
		return appendEntries(dst, entries, item, depth+1)
	}
}

type entry struct {
	key   string
	value reflect.Value
}

// sortedEntries appends a map's entries in the order of their keys. It reports false for a key that is not UTF-8,
// which encoding/json may sort before or after it replaces the bad bytes.
func sortedEntries(entries []entry, v reflect.Value) ([]entry, bool) {
	entries = slices.Grow(entries, v.Len())
	key := reflect.New(v.Type().Key()).Elem()
	for next := v.MapRange(); next.Next(); {
		key.SetIterKey(next)
		if !utf8.ValidString(key.String()) {
			return nil, false
		}
		entries = append(entries, entry{key.String(), next.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	return entries, true
}

func appendEntries(dst []byte, entries []entry, item *plan, depth int) (_ []byte, err error) {
	dst = append(dst, '{')
	for i, e := range entries {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(appendString(dst, e.key), ':')
		dst, err = item.encode(dst, e.value, depth)
		if err != nil {
			return nil, err
		}
	}
	return append(dst, '}'), nil
}
