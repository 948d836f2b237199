package bind

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/output/problem"
)

// hasOwnUnmarshal is false for a method that comes from an embedded type, which knows only its own part of the input.
func hasOwnUnmarshal(t reflect.Type) bool {
	return decodesOwnJSON(t) && !inject.IsPromoted(t, "UnmarshalJSON")
}

// readOwn hands the body to an input's UnmarshalJSON. That is likely to call encoding/json, which would fill
// untagged fields too. So if the input has json tags, the members that name such fields are taken out first.
func (r *jsonReader) callUnmarshaler(p *Plan, into reflect.Value) error {
	if hasLoneSurrogate(r.text) {
		return problem.Refuse(http.StatusBadRequest, "the body has half of a surrogate pair")
	}
	var text bytes.Buffer
	sent := r.copyAllowed(p.schemas[JSON], &text)
	err := into.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(text.Bytes())
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		r.isMalformed = true
		r.add(problem.Field{Field: shortened(mismatch.Field), In: JSON.In(), Message: "must not be this " + shortened(mismatch.Value)})
	} else if err != nil {
		return problem.Refuse(http.StatusBadRequest, "the body is not valid: %s", shortened(strings.TrimPrefix(err.Error(), "json: ")))
	}
	// The method may have replaced the whole value, defaults and all.
	for i, d := range p.defaults {
		holdsIt := func(f *field) bool {
			return len(d.Index) >= len(f.Index) && slices.Equal(d.Index[:len(f.Index)], f.Index)
		}
		if !slices.ContainsFunc(sent, holdsIt) {
			p.defaults[i : i+1].apply(into)
		}
	}
	return nil
}

// copyAllowed copies one value. Of an object, it gives the fields that were sent.
func (r *jsonReader) copyAllowed(s *schema, to *bytes.Buffer) (sent []*field) {
	s = s.behindPointers()
	first := r.peek()
	hasContents := s.kind == mapKind || s.kind == listKind || s.kind == objectKind && len(s.fields) > 0
	if first != '{' && first != '[' || !hasContents {
		to.WriteString(r.skip())
		return nil
	}
	to.WriteByte(first)
	for start := to.Len(); r.more(); {
		r.peek()
		at, inner := r.at, cmp.Or(s.elem, s) // what the shape does not know may be an envelope around it
		if first == '{' {
			key := r.readKey()
			if s.isUntagged(key) {
				r.skip()
				continue
			}
			if i := s.fieldNamed(key, 0); i >= 0 {
				inner = s.fields[i].schema
				sent = r.noteMember(sent, &s.fields[i])
			}
		}
		if to.Len() > start {
			to.WriteByte(',')
		}
		to.WriteString(r.text[at:r.at]) // the key and its colon
		r.copyAllowed(inner, to)
	}
	to.WriteByte(r.text[r.at-1])
	return sent
}

// noteMember checks what an UnmarshalJSON would let pass: a repeated member, and a null that is ruled out.
func (r *jsonReader) noteMember(sent []*field, member *field) []*field {
	r.push(pathStep{name: member.name, limits: member.limits})
	defer r.pop()
	if slices.Contains(sent, member) {
		r.fail("is given more than once")
		return sent
	}
	if r.peek() == 'n' {
		r.refusesNull()
	}
	return append(sent, member)
}

func (s *schema) isUntagged(key string) bool {
	return slices.ContainsFunc(s.untagged, func(name string) bool { return strings.EqualFold(name, key) }) &&
		!slices.ContainsFunc(s.fields, func(f field) bool { return f.name == key })
}
