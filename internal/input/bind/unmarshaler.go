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

// hasOwnUnmarshal reports whether t declares UnmarshalJSON itself. A method promoted from an embedded type does not
// count, since it would decode only that part of the input.
func hasOwnUnmarshal(t reflect.Type) bool {
	return decodesOwnJSON(t) && !inject.IsPromoted(t, "UnmarshalJSON")
}

// callUnmarshaler passes the body to an input's UnmarshalJSON. That method is likely to call encoding/json, which
// would fill untagged fields too. So if the input has json tags, the members that name such fields are removed first.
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
	// The method may have replaced the whole value, so the defaults of fields that were not sent are applied again.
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

// copyAllowed copies the next value, without the members that name untagged fields. For an object, it returns the
// fields that were sent.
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
		// An unknown member may be an envelope around the object, so it is filtered by the same schema.
		at, inner := r.at, cmp.Or(s.elem, s)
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
		to.WriteString(r.text[at:r.at]) // This is the key and its colon, or nothing in a list.
		r.copyAllowed(inner, to)
	}
	to.WriteByte(r.text[r.at-1])
	return sent
}

// noteMember adds a member to sent. It records the errors that an UnmarshalJSON would miss: a repeated member, and a
// null that a rule forbids.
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

// isUntagged reports whether encoding/json could match a key to a field that the client must not set.
func (s *schema) isUntagged(key string) bool {
	return slices.ContainsFunc(s.untagged, func(name string) bool { return strings.EqualFold(name, key) }) &&
		!slices.ContainsFunc(s.fields, func(f field) bool { return f.name == key })
}
