package engine

import (
	"bytes"
	"encoding/json"
	"reflect"

	"github.com/flight/flight/internal/input/bind"
)

// Input marks a struct as a request's input. A handler that takes a struct which embeds it gets the
// request bound by the tags path, query, header, cookie, json, xml, form and body, with the values of
// default tags, and checked by validate tags. A field is filled only from the sources that it names.
// A scoped constructor may take one too.
type Input struct{}

func (Input) isInput() {}

// anyInput is a struct that embeds Input.
type anyInput interface{ isInput() }

// inputFamily tells the container which types are inputs.
type inputFamily struct{}

// IncludesType reports whether t is a struct that embeds Input, or a pointer to one.
func (inputFamily) IncludesType(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && reflect.PointerTo(t).Implements(reflect.TypeFor[anyInput]())
}

// Optional is a field of an input that tells three things apart, as a PATCH needs: it was not sent, it was
// sent as null, or it has a value. Rules judge the value if there is one, and only "required" asks for one.
// A form's blank is "" for a string, and null for other types.
type Optional[T any] struct {
	Value T
	// Sent is true for null too.
	Sent, Null bool
}

// anyOptional is an Optional of any type, or a struct that embeds one.
type anyOptional interface{ isOptional() }

func (Optional[T]) isOptional() {}

func init() { bind.OptionalInterface = reflect.TypeFor[anyOptional]() }

// IsZero reports whether it was not sent, so that the json option omitzero leaves it out.
func (o Optional[T]) IsZero() bool { return !o.Sent }

// MarshalJSON writes the value, or null if there is none.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if !o.Sent || o.Null {
		return []byte("null"), nil
	}
	return json.Marshal(&o.Value)
}

// UnmarshalJSON is for encoding/json. An input is filled without it.
func (o *Optional[T]) UnmarshalJSON(text []byte) error {
	if *o = (Optional[T]{Sent: true, Null: bytes.Equal(bytes.TrimSpace(text), []byte("null"))}); o.Null {
		return nil
	}
	return json.Unmarshal(text, &o.Value)
}

// Form is an argument for a handler that answers bad fields itself, as with the form again. T is a struct with
// the tags of an [Input]. What is no fault of a field in the body or the query, such as a body that is too
// large, is refused as for any input.
type Form[T any] struct {
	// Value has the fields that could be read, also those that break a rule.
	Value T
	// Errors is empty if Value can be used.
	Errors []FieldError
}

// Message returns the first error of a field, such as "is required", or "". A view calls it as {{.Message "email"}}.
func (f Form[T]) Message(field string) string {
	for _, bad := range f.Errors {
		if bad.Field == field {
			return bad.Message
		}
	}
	return ""
}

// anyForm is a pointer to a Form of any type.
type anyForm interface{ setErrors([]FieldError) }

func (f *Form[T]) setErrors(fields []FieldError) { f.Errors = fields }
