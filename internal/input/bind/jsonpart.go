package bind

import (
	"errors"
	"io"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/input/utf8text"
	"github.com/flight/flight/internal/output/problem"
)

// A form's field may hold JSON, as the metadata beside an upload does.

// jsonPart returns the shape of a struct that has only json tags, or nil.
func (p *planner) jsonPart(t reflect.Type) *schema {
	if p.source != Form || t.Kind() != reflect.Struct || hasTaggedField(t, Form) || !hasTaggedField(t, JSON) {
		return nil
	}
	inner := &planner{ruleAdapter: p.ruleAdapter, shadowTracker: p.shadowTracker, source: JSON, schemas: map[reflect.Type]*schema{}}
	s := inner.schemaOf(t)
	p.errs = append(p.errs, inner.errs...)
	return s
}

// holdsJSON takes a text for JSON if it says so, or if it could be nothing else.
func (d *decoder) holdsJSON(s *schema, n *node) bool {
	if d.source != Form || n.children != nil {
		return false
	}
	if s.kind == scalarKind || s.kind == fileKind || s.kind == pointerKind || s.kind == wrapperKind {
		return false
	}
	text := strings.TrimSpace(n.text)
	if s.kind != listKind {
		return sourceOf(n.mediaType) == JSON || strings.HasPrefix(text, "{") || text == "[]" || n.file != nil && s.kind == jsonPartKind
	}
	inner := s.elem.behindPointers()
	item := inner.kind
	if n.file != nil {
		return item != fileKind && sourceOf(n.mediaType) == JSON
	}
	return strings.HasPrefix(text, "[") && item != fileKind && (!inner.isText || sourceOf(n.mediaType) == JSON)
}

func (d *decoder) fillFromJSON(s *schema, n *node, into reflect.Value) {
	text, err := d.textOf(n)
	var r jsonReader
	if err == nil {
		r, err = d.newJSONReader(text)
	}
	if refusal, ok := errors.AsType[*problem.Refusal](err); ok {
		d.fail(strings.TrimPrefix(refusal.Message, "the body "))
		return
	}
	if err != nil {
		d.fatalErr = err
		return
	}
	if s.kind == jsonPartKind {
		s = s.elem
	}
	if s.kind == listKind && r.peek() == '{' { // a file that holds its one item
		r.text = "[" + r.text + "]"
		r.at = 0
	}
	r.read(s, into, false)
	if d.refusesUnknown {
		r.at = 0
		r.findUnknown([]*schema{s})
	}
}

// textOf reads a part that a browser has sent as a file, as it does with a Blob.
func (d *decoder) textOf(n *node) ([]byte, error) {
	if n.file == nil {
		return []byte(n.text), nil
	}
	d.jsonFileBudget -= n.file.Size
	if d.jsonFileBudget < 0 {
		return nil, problem.Refuse(0, "is too large to be read as JSON")
	}
	file, err := n.file.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	_, parameters := form.ParseMediaType(n.file.Header.Get("Content-Type"))
	text, err = utf8text.JSON(text, parameters["charset"])
	if err != nil {
		return nil, problem.Refuse(0, "%v", err)
	}
	return text, nil
}
