package openapi

// This file renders the reference page from page.html. The functions that put schemas into words are in labels.go.

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"label": labelOf, "notes": notesOf, "rows": rowsOf, "answers": answersOf, "access": accessOf, "lower": strings.ToLower,
	"segments": segmentsOf,
}).Parse(pageText))

// segmentsOf cuts a path or a name where a line may break: before each slash or dot.
func segmentsOf(text string) []string { return segment.FindAllString(text, -1) }

var segment = regexp.MustCompile(`[/.]*[^/.]+|[/.]+`)

// section holds the operations of one tag.
type section struct {
	Name, Description string
	Operations        []*operation
}

func renderPage(doc *document, link string) ([]byte, error) {
	byTag := map[string][]*operation{}
	for _, op := range doc.operations {
		tag := cmp.Or(op.Tags...)
		byTag[tag] = append(byTag[tag], op)
	}
	descriptions := map[string]string{}
	for _, tag := range doc.Tags {
		descriptions[tag.Name] = tag.Description
	}
	var sections []section
	for _, tag := range slices.Sorted(maps.Keys(byTag)) {
		sections = append(sections, section{cmp.Or(tag, "Operations"), descriptions[tag], byTag[tag]})
	}
	if len(sections) > 1 && byTag[""] != nil {
		sections = append(sections[1:], section{"Other", "", byTag[""]})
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
	Headers  map[string]responseHeader
	Content  content
	IsError  bool
}

type status struct{ Code, Text string }

func answersOf(op *operation) (answers []answer) {
	for _, code := range slices.Sorted(maps.Keys(op.Responses)) {
		r, last := op.Responses[code], len(answers)-1
		joinsLast := last >= 0 && answers[last].IsError && r.Headers == nil && answers[last].Headers == nil &&
			reflect.DeepEqual(r.Content, answers[last].Content)
		if !joinsLast {
			answers = append(answers, answer{Headers: r.Headers, Content: r.Content, IsError: code >= "400"})
			last++
		}
		answers[last].Statuses = append(answers[last].Statuses, status{code, r.Description})
	}
	return answers
}

func accessOf(requirements []requirement) string {
	choices := make([]string, len(requirements))
	for i, schemes := range requirements {
		names := slices.Sorted(maps.Keys(schemes))
		for n, name := range names {
			if scopes := schemes[name]; len(scopes) > 0 {
				names[n] += " (" + strings.Join(scopes, ", ") + ")"
			}
		}
		choices[i] = cmp.Or(strings.Join(names, " and "), "none")
	}
	return strings.Join(choices, " or ")
}
