package bind

import (
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"strings"
	"time"

	"github.com/flight/flight/internal/problem"
	"github.com/flight/flight/internal/textenc"
)

// encoding/json checks the syntax, but does not fill the input: it would set untagged fields, take
// the last of two equal keys, mend broken escapes in silence, and stop at the first bad field.

type jsonReader struct {
	*findings
	jsonText
}

func (f *findings) readJSON(body []byte, s *shape, into reflect.Value) error {
	if !json.Valid(body) {
		return syntaxError(body)
	}
	r := jsonReader{f, jsonText{text: string(body)}}
	if nestsTooDeep(r.text) {
		return problem.Refuse(http.StatusBadRequest, "the body nests deeper than %d", maxDepth)
	}
	if r.peek() != '{' {
		return problem.Refuse(http.StatusBadRequest, "the body must be a JSON object")
	}
	r.readObject(s, into)
	return nil
}

func syntaxError(body []byte) error {
	syntax, _ := errors.AsType[*json.SyntaxError](json.Unmarshal(body, new(json.RawMessage)))
	if strings.Contains(syntax.Error(), "exceeded max depth") {
		return problem.Refuse(http.StatusBadRequest, "the body nests deeper than %d", maxDepth)
	}
	cause := strings.Replace(syntax.Error(), "after top-level value", "after the JSON value", 1)
	return problem.Refuse(http.StatusBadRequest, "the body is not valid JSON at %s: %s", textenc.Position(body, int(syntax.Offset)-1), cause)
}

// read takes exactly one value from the text, whether it fits or not.
func (r *jsonReader) read(s *shape, into reflect.Value, quoted bool) {
	switch first := r.peek(); {
	case s.kind == customKind:
		if err := json.Unmarshal([]byte(r.skip()), into.Addr().Interface()); err != nil {
			r.fail("is not valid: " + shortened(strings.TrimPrefix(err.Error(), "json: ")))
		}
	case first == 'n':
		if r.skip(); s.kind != scalarKind && s.kind != objectKind {
			into.SetZero()
		}
	case s.kind == pointerKind && r.isBlankFor(s.elem):
		r.skip()
	case s.kind == pointerKind:
		r.read(s.elem, s.fresh(into), quoted)
	case s.kind == scalarKind:
		r.readScalar(s, into, quoted)
	case s.kind == anyKind:
		into.Set(reflect.ValueOf(r.readAny()))
	case s.kind == listKind && first == '[':
		r.readList(s, into)
	case s.kind == listKind:
		r.mismatch("a list")
	case first != '{':
		r.mismatch("an object")
	case s.kind == mapKind:
		into.Set(reflect.MakeMap(s.t))
		for r.more() {
			r.setEntry(s, into, r.readKey(), func(value reflect.Value) { r.read(s.elem, value, false) })
		}
	default:
		r.readObject(s, into)
	}
}

// isBlankFor finds the "" that a script sends for a date input that was left empty.
func (r *jsonReader) isBlankFor(s *shape) bool {
	return s.t == timeType && strings.HasPrefix(r.text[r.at:], `""`)
}

func (r *jsonReader) mismatch(wanted string) {
	found := map[byte]string{'{': "an object", '[': "a list", '"': "a string", 't': "true", 'f': "false"}[r.peek()]
	if r.skip(); found == "" {
		found = "a number"
	}
	r.fail("must be " + wanted + ", not " + found)
}

func (r *jsonReader) readKey() string {
	key, ok := r.readString()
	if !ok {
		r.fail("has a key with half of a surrogate pair")
	}
	r.peek()
	r.at++ // the colon
	return key
}

func (r *jsonReader) readObject(s *shape, into reflect.Value) {
	var few [32]bool
	seen := few[:]
	if len(s.fields) > len(few) {
		seen = make([]bool, len(s.fields))
	}
	for r.more() {
		key := r.readKey()
		i := s.fieldNamed(key)
		if i < 0 {
			r.skip()
			continue
		}
		r.push(step{name: key})
		if member := &s.fields[i]; seen[i] {
			r.skip()
			r.fail("is given more than once")
		} else {
			r.read(member.shape, member.in(into), member.quoted)
		}
		r.pop()
		seen[i] = true
	}
}

// fieldNamed prefers the exact name, and else ignores case, as encoding/json does.
func (s *shape) fieldNamed(key string) int {
	for i := range s.fields {
		if s.fields[i].name == key {
			return i
		}
	}
	for i := range s.fields {
		if strings.EqualFold(s.fields[i].name, key) {
			return i
		}
	}
	return -1
}

func (r *jsonReader) readList(s *shape, into reflect.Value) {
	s.empty(into, !strings.HasPrefix(strings.TrimLeft(r.text[r.at+1:], " \t\r\n"), "]"))
	count := 0
	for ; r.more(); count++ {
		place := s.grow(into, count)
		r.push(step{index: count})
		switch {
		case !place.IsValid():
			r.skip()
		case r.peek() == 'n' && (s.elem.kind == scalarKind || s.elem.kind == objectKind):
			r.skip()
			r.fail("must not be null")
		default:
			r.read(s.elem, place, false)
		}
		r.pop()
	}
	r.checkLength(into, count)
}

var durationType = reflect.TypeFor[time.Duration]()

func (r *jsonReader) readScalar(s *shape, into reflect.Value, quoted bool) {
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
		r.mismatch(`a duration with a unit, as in "30s"`) // a bare number could be seconds or nanoseconds
	case s.isText:
		r.mismatch("a string")
	case isBool && first != 't' && first != 'f':
		r.mismatch("true or false")
	case !isBool && first != '-' && (first < '0' || first > '9'):
		r.mismatch("a number")
	default:
		r.parse(s, withoutZeroFraction(r.skip()), into)
	}
}

// readQuotedString reads a string with the string option, which encoding/json quotes twice.
func (r *jsonReader) readQuotedString(into reflect.Value) {
	inner, ok := r.readString()
	if !ok || json.Unmarshal([]byte(inner), into.Addr().Interface()) != nil || hasLoneSurrogate(inner) {
		r.fail("must be a quoted string inside a string")
	}
}

// withoutZeroFraction lets 5.0, as Python and spreadsheets write it, be a whole number.
func withoutZeroFraction(number string) string {
	if whole, fraction, _ := strings.Cut(number, "."); strings.Trim(fraction, "0") == "" {
		return whole
	}
	return number
}

// readAny keeps numbers as json.Number, so that none loses a digit.
func (r *jsonReader) readAny() any {
	switch r.peek() {
	case '{':
		object := map[string]any{}
		for r.more() {
			key := r.readKey()
			r.push(step{name: key})
			if _, isKnown := object[key]; isKnown {
				r.fail("is given more than once")
			}
			object[key] = r.readAny()
			r.pop()
		}
		return object
	case '[':
		list := []any{}
		for r.more() {
			r.push(step{index: len(list)})
			list = append(list, r.readAny())
			r.pop()
		}
		return list
	case '"':
		text, ok := r.readString()
		if !ok {
			r.fail("has half of a surrogate pair")
		}
		return text
	}
	switch word := r.skip(); word {
	case "null":
		return nil
	case "true", "false":
		return word == "true"
	default:
		return json.Number(word)
	}
}
