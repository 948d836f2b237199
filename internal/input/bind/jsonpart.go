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

// A field of a form may hold JSON, as the metadata beside an upload often does. This file recognizes such a field, and
// passes it from the tree reader to the JSON reader.

// jsonPart returns the JSON schema of t if the source is a form, and t is a struct with json tags and no form tags.
// Otherwise it returns nil.
func (p *planner) jsonPart(t reflect.Type) *schema {
	if p.source != Form || t.Kind() != reflect.Struct || hasTaggedField(t, Form) || !hasTaggedField(t, JSON) {
		return nil
	}
	inner := &planner{ruleAdapter: p.ruleAdapter, shadowTracker: p.shadowTracker, source: JSON, schemas: map[reflect.Type]*schema{}}
	s := inner.schemaOf(t)
	p.errs = append(p.errs, inner.errs...)
	return s
}

// holdsJSON reports whether a node of a form is to be read as JSON: because its media type says so, or because for s
// its text could be nothing else.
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

// fillFromJSON sets a value from a node that holds JSON. A syntax error counts as an error of that field alone.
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
	if s.kind == listKind && r.peek() == '{' { // The file holds the list's only item.
		r.text = "[" + r.text + "]"
		r.at = 0
	}
	r.read(s, into, false)
	if d.refusesUnknown {
		r.at = 0
		r.findUnknown([]*schema{s})
	}
}

// textOf returns the JSON in a node. That may be in a file, since a browser sends a Blob as one.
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
