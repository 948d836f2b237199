package bind

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/output/problem"
)

// This file reads JSON straight into the input, guided by its schema. The syntax is checked first, so the reader can
// assume valid JSON. A value of the wrong type is recorded as an error and skipped, and reading goes on.
//
// encoding/json is not used to fill the input. It would set untagged fields, take the last of two equal keys, replace
// broken escapes in silence, and report only the first bad field.

// jsonReader reads one JSON text, and records errors in its decoder.
type jsonReader struct {
	*decoder
	jsonText
}

// newJSONReader returns a reader for body, or an error if body is not valid JSON.
func (d *decoder) newJSONReader(body []byte) (jsonReader, error) {
	text := string(body)
	if !isValidJSON(text, maxDepth) {
		return jsonReader{}, syntaxError(body)
	}
	return jsonReader{d, jsonText{text: text}}, nil
}

// readJSON fills into from a JSON body. The others are the plans of the route's inputs, whose members do not count as
// unknown.
func (p *Plan) readJSON(body []byte, s *schema, into reflect.Value, d *decoder, others []*Plan) error {
	r, err := d.newJSONReader(body)
	if p.bodyField != nil {
		d.rootLimits = p.bodyField.limits
	}
	switch {
	case err != nil:
		return err
	case p.bodyField != nil && r.peek() == 'n' && p.needsBody &&
		p.bodyField.schema.kind != anyKind && p.bodyField.schema.kind != customKind:
		r.fail("must not be null")
	case p.bodyField != nil:
		r.read(p.bodyField.schema, p.bodyField.in(into), false)
	case p.usesUnmarshaler && (r.peek() == '{' || len(s.fields) == 0):
		return r.callUnmarshaler(p, into)
	case r.peek() == '"':
		return problem.Refuse(http.StatusBadRequest, "the body must be a JSON object, not a string: it may have been encoded twice")
	case r.peek() != '{':
		return problem.Refuse(http.StatusBadRequest, "the body must be a JSON object")
	default:
		r.readObject(s, into)
	}
	if d.refusesUnknown {
		r.at = 0
		r.findUnknown(p.schemasFor(JSON, others))
	}
	return d.fatalErr
}

// read consumes exactly one value, and stores it in into if it fits s. The flag quoted stands for the string option of
// a json tag.
func (r *jsonReader) read(s *schema, into reflect.Value, quoted bool) {
	switch first := r.peek(); {
	case r.fatalErr != nil, first == 'n' && r.refusesNull():
		r.skip()
	case s.kind == customKind:
		r.readCustom(s, into)
	case s.kind == wrapperKind:
		r.readWrapper(s, into, quoted)
	case s.kind == jsonPartKind:
		r.read(s.elem, into, false)
	case s.kind == fileKind:
		r.mismatch("a file in a part of its own")
	case s.kind == pointerKind && s.elem.kind == wrapperKind && s.elem.wrapper.isOptional:
		r.read(s.elem, r.allocPointee(s, into), quoted)
	case first == 'n':
		r.skip()
		if s.kind != scalarKind && s.kind != objectKind {
			into.SetZero()
		}
	case s.kind == pointerKind && (r.isBlankFor(s.elem) || s.elem.kind == objectKind && !r.takesItem(0)):
		r.skip()
	case s.kind == pointerKind:
		r.read(s.elem, r.allocPointee(s, into), quoted)
		r.endPointer(s, into)
	case s.kind == scalarKind:
		r.readScalar(s, into, quoted)
	case s.kind == anyKind:
		into.Set(reflect.ValueOf(r.readAny()))
	case s.kind == listKind && first == '[':
		r.readList(s, into)
	case s.kind == listKind:
		r.mismatch("a list")
	case first != '{' && !r.isEmptyList(): // PHP writes an empty object as [].
		r.mismatch("an object")
	case s.kind == mapKind:
		r.readMap(s, into)
	default:
		r.readObject(s, into)
	}
}

func (r *jsonReader) readMap(s *schema, into reflect.Value) {
	r.startMap(s, into)
	for r.more() {
		key := r.readKey()
		if r.takesItem(into.Len()) {
			r.setEntry(s, into, key, func(value reflect.Value) { r.read(s.elem, value, false) })
		} else {
			r.skip()
		}
	}
}

// readCustom has encoding/json decode the next value.
func (r *jsonReader) readCustom(s *schema, into reflect.Value) {
	text := r.skip()
	if s.isDecimal {
		if err := checkMagnitudes(text); err != nil {
			r.fail(err.Error())
			return
		}
	}
	if err := json.Unmarshal([]byte(text), into.Addr().Interface()); err != nil {
		r.fail("is not valid: " + shortened(strings.TrimPrefix(err.Error(), "json: ")))
	}
}

// readWrapper reads a value or a null into a wrapper.
func (r *jsonReader) readWrapper(s *schema, into reflect.Value, quoted bool) {
	switch first := r.peek(); {
	case r.isBlankFor(s.elem.behindPointers()) && s.wrapper.isOptional:
		r.skip()
		r.fail("must be a time, or null to clear it")
	case first == 'n' || r.isBlankFor(s.elem.behindPointers()):
		r.skip()
		s.setNull(into)
	case first == '{' && !s.wrapper.isOptional && s.elem.kind == scalarKind && r.hasMembers("Valid", s.t.Field(0).Name):
		r.readCustom(s, into) // This is how encoding/json writes a type such as sql.NullString.
		if !s.wrapper.valueOf(into).IsValid() {
			r.refusesNull()
		}
	default:
		r.read(s.elem, s.open(into), quoted)
	}
}

// hasMembers reports whether the next object has exactly the named members. It does not advance the reader.
func (r *jsonReader) hasMembers(names ...string) bool {
	var keys []string
	for ahead := *r; len(keys) <= len(names) && ahead.more(); ahead.skip() {
		keys = append(keys, ahead.readKey())
	}
	return slices.Equal(slices.Sorted(slices.Values(keys)), slices.Sorted(slices.Values(names)))
}

func (r *jsonReader) isEmptyList() bool {
	return r.peek() == '[' && r.text[scanSpace(r.text, r.at+1)] == ']'
}

// isBlankFor reports whether the next value is "" and s is a time. Scripts send that for a date input that was left
// empty.
func (r *jsonReader) isBlankFor(s *schema) bool {
	return strings.HasPrefix(r.text[r.at:], `""`) && s.t == timeType
}

// mismatch skips the next value, and records that it is not of the wanted type.
func (r *jsonReader) mismatch(wanted string) {
	found := map[byte]string{'{': "an object", '[': "a list", '"': "a string", 't': "true", 'f': "false"}[r.peek()]
	r.skip()
	if found == "" {
		found = "a number"
	}
	r.fail("must be " + wanted + ", not " + found)
}

// readKey consumes an object's key and the colon after it.
func (r *jsonReader) readKey() string {
	key, ok := r.readString()
	if !ok {
		r.fail("has a key with half of a surrogate pair")
	}
	r.peek()
	r.at++ // Skip the colon.
	return key
}

// readObject fills a struct. It skips unknown members, and a null leaves a field's default in place.
func (r *jsonReader) readObject(s *schema, into reflect.Value) {
	var few [32]bool
	seen := few[:]
	if len(s.fields) > len(few) {
		seen = make([]bool, len(s.fields))
	}
	r.reserve(1, s.extraSize)
	for next := 0; r.more(); {
		key := r.readKey()
		i := s.fieldNamed(key, next)
		if i < 0 {
			r.skip()
			continue
		}
		next = i + 1
		member := &s.fields[i]
		r.push(pathStep{name: key, limits: member.limits})
		if seen[i] {
			r.skip()
			r.fail("is given more than once")
		} else if member.HasDefault && member.schema.kind != customKind && r.peek() == 'n' && !r.refusesNull() {
			r.skip()
		} else {
			r.read(member.schema, member.in(into), member.quoted)
		}
		r.pop()
		seen[i] = true
	}
}

// fieldNamed returns the index of the field for a key, or -1. Like encoding/json, it prefers an exact match, and
// otherwise ignores case. The search starts at next, since most clients send members in the order of the fields.
func (s *schema) fieldNamed(key string, next int) int {
	for i := range s.fields {
		i += next
		if i >= len(s.fields) {
			i -= len(s.fields)
		}
		if s.fields[i].name == key {
			return i
		}
	}
	for i := range s.fields {
		if f := &s.fields[i]; strings.EqualFold(f.name, key) || f.jsonName != "" && f.jsonName == key {
			return i
		}
	}
	return -1
}

func (r *jsonReader) readList(s *schema, into reflect.Value) {
	r.startList(s, into, !r.isEmptyList())
	count, items := 0, r.limits().items
	for ; r.more(); count++ {
		place := r.nextItem(s, into, count, r.itemsLeft)
		if !place.IsValid() {
			r.skip()
			continue
		}
		r.push(pathStep{index: count, limits: items})
		if r.peek() == 'n' && (s.elem.kind == scalarKind || s.elem.kind == objectKind || s.elem.isDecimal && s.elem.wrapper == nil) {
			r.skip()
			r.fail(notNullMessage)
		} else {
			r.read(s.elem, place, false)
		}
		r.pop()
		r.endItem(into, count)
	}
	r.checkLength(into, count)
}

var durationType = reflect.TypeFor[time.Duration]()

func (r *jsonReader) readScalar(s *schema, into reflect.Value, quoted bool) {
	first, isBool := r.peek(), s.t.Kind() == reflect.Bool
	switch {
	case r.isBlankFor(s):
		r.skip()
	case first == '"' && quoted && s.t.Kind() == reflect.String && !reflect.PointerTo(s.t).Implements(textUnmarshaler):
		r.readQuotedString(into)
	case first == '"' && (s.isText || quoted):
		if text, ok := r.readString(); ok {
			r.parse(s, text, into)
		} else {
			r.fail("has half of a surrogate pair")
		}
	case s.t == durationType:
		r.readNanoseconds(s, into)
	case s.t == timeType && first != '{' && first != '[' && first != 't' && first != 'f':
		r.mismatch(`a time such as "2024-02-29T15:04:05Z"`) // A number could mean seconds or milliseconds.
	case s.isText && !s.isDecimal:
		r.mismatch("a string")
	case isBool && first != 't' && first != 'f':
		r.mismatch("true or false")
	case !isBool && first != '-' && (first < '0' || first > '9'):
		r.mismatch("a number")
	default:
		r.parse(s, asInteger(r.skip()), into)
	}
}

// readNanoseconds reads a duration that was sent as a number, as encoding/json writes one.
func (r *jsonReader) readNanoseconds(s *schema, into reflect.Value) {
	if ahead := r.jsonText; isNanoseconds(ahead.skip()) {
		r.parse(s, r.skip()+"ns", into)
	} else {
		r.mismatch(`a duration with a unit, as in "30s"`)
	}
}

// readQuotedString reads a string with the string option, which encoding/json quotes twice.
func (r *jsonReader) readQuotedString(into reflect.Value) {
	inner, ok := r.readString()
	if !ok || json.Unmarshal([]byte(inner), into.Addr().Interface()) != nil || hasLoneSurrogate(inner) {
		r.fail("must be a quoted string inside a string")
	}
}
