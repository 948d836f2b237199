package bind

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/tags"
)

// wrapper describes a type that holds a value or none: flight.Optional, sql.NullString, and their like in other
// libraries. It is either a struct with one value and some bool flags, or a map[bool]T that keeps its value under
// true.
type wrapper struct {
	inner reflect.Type
	// These are index paths of the struct's fields. They are nil for a map.
	value []int
	flags [][]int // The flags are all true if there is a value.
	null  []int   // the Null field, if there is one
	// isFilled says that binding sets the fields itself, as it does for Optional and the types of database/sql. Any
	// other wrapper decodes its own JSON or text.
	isFilled, isOptional bool
}

// flagNames are the names by which a bool field is recognized as a wrapper's flag.
var flagNames = []string{"Valid", "Sent", "Set", "IsSet", "Present", "Defined"}

// wrapperOf returns the description of a wrapper type, or nil if t is not one. It goes by the type's structure, so
// that no library needs to be imported.
func wrapperOf(t reflect.Type) *wrapper {
	if t.Kind() == reflect.Map && t.Key().Kind() == reflect.Bool && decodesOwnJSON(t) {
		return &wrapper{inner: t.Elem()}
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	w := &wrapper{isOptional: isOptional(t)}
	// To name the sql.Null types would link their package into every program.
	w.isFilled = w.isOptional || t.PkgPath() == "database/sql"
	if !w.isFilled && !decodesOwnJSON(t) {
		return nil
	}
	for _, f := range reflect.VisibleFields(t) {
		if !w.addField(f) {
			return nil
		}
	}
	if w.inner == nil || w.flags == nil {
		return nil
	}
	return w
}

// OptionalInterface is the interface that only engine.Optional implements. Package engine sets it, since it cannot be imported from here.
var OptionalInterface reflect.Type

// isOptional reports whether a struct is an engine.Optional, and does not just embed one.
func isOptional(t reflect.Type) bool {
	embeds := slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return f.Anonymous })
	return !embeds && OptionalInterface != nil && t.Implements(OptionalInterface)
}

// addField records a field as a flag or as the value. It reports false if the field shows that the struct is not a
// wrapper.
func (w *wrapper) addField(f reflect.StructField) bool {
	switch isBool := f.Type.Kind() == reflect.Bool; {
	case f.Anonymous:
		return f.Type.Kind() == reflect.Struct
	case !f.IsExported() || tags.Of(f).Rules != nil || tags.Of(f).IsSkipped || nameIn(f, JSON) != "":
		return false
	case isBool && slices.Contains(flagNames, f.Name):
		w.flags = append(w.flags, f.Index)
	case isBool && f.Name == "Null":
		w.null = f.Index
	case w.inner != nil:
		return false
	default:
		w.inner, w.value = f.Type, f.Index
	}
	return true
}

// unwrap returns what the validator sees in place of a wrapper. That is a pointer to the value, so that a 0 or false
// that was sent satisfies required, or a nil pointer if there is no value. The string in a wrapper that binding fills
// is returned as it is, so that "" counts as empty: a form sends a blank input as "".
func (w *wrapper) unwrap(v reflect.Value) any {
	value := w.valueOf(v)
	switch {
	case !value.IsValid():
		return reflect.Zero(reflect.PointerTo(w.inner)).Interface()
	case w.isFilled && w.inner.Kind() == reflect.String:
		return value.Interface()
	}
	pointer := reflect.New(w.inner)
	pointer.Elem().Set(value)
	return pointer.Interface()
}

// valueOf returns the value in a wrapper, or the zero Value if it has none.
func (w *wrapper) valueOf(v reflect.Value) reflect.Value {
	if w.value == nil {
		return v.MapIndex(reflect.ValueOf(true).Convert(v.Type().Key()))
	}
	if w.null != nil && v.FieldByIndex(w.null).Bool() {
		return reflect.Value{}
	}
	if slices.ContainsFunc(w.flags, func(flag []int) bool { return !v.FieldByIndex(flag).Bool() }) {
		return reflect.Value{}
	}
	return v.FieldByIndex(w.value)
}

// open marks a wrapper as having a value, and returns that value with its defaults set, ready to be filled.
func (s *schema) open(into reflect.Value) reflect.Value {
	into.SetZero()
	into.FieldByIndex(s.wrapper.flags[0]).SetBool(true)
	value := into.FieldByIndex(s.wrapper.value)
	s.elem.defaults.apply(value)
	return value
}

// setNull empties a wrapper. In an Optional it also records that a null was sent.
func (s *schema) setNull(into reflect.Value) {
	into.SetZero()
	if s.wrapper.isOptional {
		into.FieldByIndex(s.wrapper.flags[0]).SetBool(true)
		into.FieldByIndex(s.wrapper.null).SetBool(true)
	}
}

// Wrapped returns the type that a wrapper holds, and a sample that holds its zero value. For any other type, inner is nil.
func Wrapped(t reflect.Type) (sample reflect.Value, inner reflect.Type) {
	w := wrapperOf(t)
	if w == nil {
		return sample, nil
	}
	sample = reflect.New(t).Elem()
	if w.value == nil {
		sample.Set(reflect.MakeMap(t))
		sample.SetMapIndex(reflect.ValueOf(true).Convert(t.Key()), reflect.Zero(w.inner))
	}
	for _, flag := range w.flags {
		sample.FieldByIndex(flag).SetBool(true)
	}
	return sample, w.inner
}
