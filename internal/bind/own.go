package bind

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/problem"
)

// hasOwnUnmarshal is false for a method that comes from an embedded type, which knows only its own part of the input.
func hasOwnUnmarshal(t reflect.Type) bool {
	return readsOwnJSON(t) && !call.IsPromoted(t, "UnmarshalJSON")
}

// readOwn hands the body to an input's UnmarshalJSON. That is likely to call encoding/json, which would fill
// untagged fields too. So if the input has json tags, the members that name such fields are taken out first.
func (r *jsonReader) readOwn(s *shape, into reflect.Value) error {
	var text bytes.Buffer
	r.copyAllowed(s, &text)
	err := into.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(text.Bytes())
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		r.add(problem.Field{Field: shortened(mismatch.Field), In: JSON.In(), Message: "must not be this " + shortened(mismatch.Value)})
	} else if err != nil {
		return problem.Refuse(http.StatusBadRequest, "the body is not valid: %s", shortened(strings.TrimPrefix(err.Error(), "json: ")))
	}
	return nil
}

func (r *jsonReader) copyAllowed(s *shape, to *bytes.Buffer) {
	s = s.behindPointers()
	first := r.peek()
	isObject := first == '{' && (s.kind == mapKind || s.kind == objectKind && len(s.fields) > 0)
	if !isObject && (first != '[' || s.kind != listKind) {
		to.WriteString(r.skip())
		return
	}
	to.WriteByte(first)
	for start := to.Len(); r.more(); {
		r.peek()
		at, inner := r.at, s.elem
		if isObject {
			if inner = s.allowed(r.readKey()); inner == nil {
				r.skip()
				continue
			}
		}
		if to.Len() > start {
			to.WriteByte(',')
		}
		to.WriteString(r.text[at:r.at]) // the key and its colon
		r.copyAllowed(inner, to)
	}
	to.WriteByte(r.text[r.at-1])
}

var opaque = &shape{kind: customKind}

// allowed gives the shape of an object's member, or nil if its name is that of an untagged field.
func (s *shape) allowed(key string) *shape {
	if s.kind == mapKind {
		return s.elem
	}
	if slices.ContainsFunc(s.untagged, func(name string) bool { return strings.EqualFold(name, key) }) &&
		!slices.ContainsFunc(s.fields, func(f field) bool { return f.name == key }) {
		return nil
	}
	if i := s.fieldNamed(key); i >= 0 {
		return s.fields[i].shape
	}
	return opaque
}
