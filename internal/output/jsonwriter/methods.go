package jsonwriter

// This file calls the MarshalJSON and MarshalText methods of a value. A simple result is appended directly. Any other
// result, or an error, is replayed to encoding/json through a stand-in type, so that the library compacts, escapes or
// reports it without a second call of the method.

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"reflect"
)

// callsNewerMethods is true if encoding/json is built on json/v2, and so calls MarshalJSONTo and AppendText.
var callsNewerMethods = func() bool {
	text, _ := json.Marshal(appender{}) // It encodes without an error either way.
	return string(text) != "{}"
}()

type appender struct{}

// AppendText returns the empty text.
func (appender) AppendText(dst []byte) ([]byte, error) { return dst, nil }

// hasNewerMethod reports whether t has MarshalJSONTo or AppendText, and encoding/json would call it.
func hasNewerMethod(t reflect.Type) bool {
	if !callsNewerMethods {
		return false
	}
	if t.Kind() != reflect.Pointer {
		t = reflect.PointerTo(t)
	}
	_, streams := t.MethodByName("MarshalJSONTo")
	return streams || t.Implements(reflect.TypeFor[encoding.TextAppender]())
}

func hasMethod(t reflect.Type) bool { return MarshalsItself(t) || hasNewerMethod(t) }

// withMethods returns an encoder that prefers MarshalJSON, then MarshalText, and then byKind.
func withMethods(t reflect.Type, byKind encoder) encoder {
	return withMethod(t, callMarshalJSON, withMethod(t, callMarshalText, byKind))
}

// withMethod returns an encoder that uses call if the value implements Marshaler, and otherwise the other encoder. As
// in encoding/json, a method with a pointer receiver counts only for an addressable value.
func withMethod[Marshaler any](t reflect.Type, call func([]byte, Marshaler) ([]byte, error), otherwise encoder) encoder {
	isPointer, onValue := t.Kind() == reflect.Pointer, t.Implements(reflect.TypeFor[Marshaler]())
	if !onValue && !reflect.PointerTo(t).Implements(reflect.TypeFor[Marshaler]()) {
		return otherwise
	}
	return func(dst []byte, v reflect.Value, depth int) ([]byte, error) {
		switch {
		case isPointer && v.IsNil():
			return append(dst, "null"...), nil
		case !isPointer && v.CanAddr():
			v = v.Addr()
		case !onValue:
			return otherwise(dst, v, depth)
		}
		marshaler, _ := reflect.TypeAssert[Marshaler](v)
		dst, err := call(dst, marshaler)
		if err != nil {
			return nil, withErrorType(t, err)
		}
		return dst, nil
	}
}

func callMarshalJSON(dst []byte, m json.Marshaler) ([]byte, error) {
	text, err := m.MarshalJSON()
	if err == nil && isVerbatim(text) {
		return append(dst, text...), nil
	}
	return appendByLibrary(dst, jsonResult{text, err})
}

func callMarshalText(dst []byte, m encoding.TextMarshaler) ([]byte, error) {
	text, err := m.MarshalText()
	switch {
	case err != nil:
		return appendByLibrary(dst, textFailure{err})
	case plainPrefix(text) == len(text):
		return append(append(append(dst, '"'), text...), '"'), nil
	}
	return appendString(dst, string(text)), nil
}

// isVerbatim reports whether the result of a MarshalJSON is certain to be valid, and to need neither compacting nor
// escapes.
func isVerbatim(text []byte) bool {
	if last := len(text) - 1; last > 0 && text[0] == '"' {
		return text[last] == '"' && plainPrefix(text[1:]) == last-1
	}
	return plainPrefix(text) == len(text) && bytes.IndexByte(text, ' ') < 0 && json.Valid(text)
}

// jsonResult and textFailure replay to encoding/json what a method has returned.
type (
	jsonResult struct {
		text []byte
		err  error
	}
	textFailure struct{ err error }
)

// MarshalJSON repeats the result.
func (r jsonResult) MarshalJSON() ([]byte, error) { return r.text, r.err }

// MarshalText repeats the failure.
func (f textFailure) MarshalText() ([]byte, error) { return nil, f.err }

// withErrorType makes a json.MarshalerError name t in place of the stand-in type. It names the pointer to t if this
// version of Go has named a pointer.
func withErrorType(t reflect.Type, err error) error {
	if failure, ok := errors.AsType[*json.MarshalerError](err); ok {
		if failure.Type.Kind() == reflect.Pointer && t.Kind() != reflect.Pointer {
			t = reflect.PointerTo(t)
		}
		failure.Type = t
	}
	return err
}
