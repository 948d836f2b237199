package bind

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/tags"
)

// wrapper is a type that holds a value or none: flight.Optional, sql.NullString, and those of other libraries.
type wrapper struct {
	inner reflect.Type
	// These lead to fields. A map from true to the value has none.
	value []int
	flags [][]int // all true if there is a value
	null  []int   // of an Optional, and its like
	// isFilled says that binding sets its fields. Any other reads its own JSON or text.
	isFilled, isOptional bool
}

var flagNames = []string{"Valid", "Sent", "Set", "IsSet", "Present", "Defined"}

// wrapperOf returns nil for any other type. It goes by a type's build, so that no library needs to be linked.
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

// note reports false for a field that no wrapper has.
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

// unwrap returns a pointer to the value, so that rules take a 0 or a false that was sent for a value; or else a nil
// pointer. The string of an Optional is judged as any string is, since a form's blank makes it "".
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

// open marks a wrapper as having a value, and gives the place for that, with its defaults.
func (s *schema) open(into reflect.Value) reflect.Value {
	into.SetZero()
	into.FieldByIndex(s.wrapper.flags[0]).SetBool(true)
	value := into.FieldByIndex(s.wrapper.value)
	s.elem.defaults.apply(value)
	return value
}

// setNull also notes, in an Optional, that something was sent.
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
