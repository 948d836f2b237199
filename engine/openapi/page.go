package openapi

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"maps"
	"reflect"
	"slices"
	"strings"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"label": labelOf, "notes": notesOf, "rows": rowsOf, "answers": answersOf, "access": accessOf, "lower": strings.ToLower,
}).Parse(pageText))

// section holds the operations of one tag.
type section struct {
	Name       string
	Operations []*operation
}

func renderPage(doc *document, link string) ([]byte, error) {
	byTag := map[string][]*operation{}
	for _, op := range doc.operations {
		tag := cmp.Or(op.Tags...)
		byTag[tag] = append(byTag[tag], op)
	}
	var sections []section
	for _, tag := range slices.Sorted(maps.Keys(byTag)) {
		sections = append(sections, section{cmp.Or(tag, "Operations"), byTag[tag]})
	}
	if len(sections) > 1 && byTag[""] != nil {
		sections = append(sections[1:], section{"Other", byTag[""]})
	}
	var page bytes.Buffer
	err := pageTemplate.Execute(&page, struct {
		Doc      *document
		Link     string
		Sections []section
	}{doc, link, sections})
	return page.Bytes(), err
}

// answer is a response, or several errors that have the same body.
type answer struct {
	Statuses []status
	Headers  map[string]media
	Content  content
	IsError  bool
}

type status struct{ Code, Text string }

func answersOf(op *operation) (answers []answer) {
	for _, code := range slices.Sorted(maps.Keys(op.Responses)) {
		r, last := op.Responses[code], len(answers)-1
		if last < 0 || !answers[last].IsError || !reflect.DeepEqual(r.Content, answers[last].Content) {
			answers, last = append(answers, answer{Headers: r.Headers, Content: r.Content, IsError: code >= "400"}), last+1
		}
		answers[last].Statuses = append(answers[last].Statuses, status{code, r.Description})
	}
	return answers
}

func accessOf(requirements []requirement) string {
	choices := make([]string, len(requirements))
	for i, schemes := range requirements {
		choices[i] = cmp.Or(strings.Join(slices.Sorted(maps.Keys(schemes)), " and "), "none")
	}
	return strings.Join(choices, " or ")
}
