package openapi

// This file puts schemas into words for the reference page: a label such as "array of string", notes such as
// "length 1 to 80", and the rows of a table of fields.

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
)

// phrase is a part of a type's label. If IsLink is set, it is the name of a component, and links to that.
type phrase struct {
	Text   string
	IsLink bool
}

func labelOf(s *schema) (label []phrase) {
	switch {
	case s.Ref != nil:
		return []phrase{{s.Ref.name, true}}
	case s.AnyOf != nil || s.OneOf != nil:
		return joinLabels(slices.Concat(s.AnyOf, s.OneOf), " or ")
	case s.Type == nil && s.AllOf != nil:
		return joinLabels(s.AllOf, " and ")
	case s.Type == nil:
		return []phrase{{Text: "any"}}
	case s.Items != nil:
		label = append([]phrase{{Text: "array of "}}, innerLabel(s.Items)...)
	case s.Values != nil:
		label = append([]phrase{{Text: "map of "}}, innerLabel(s.Values)...)
	case s.Format != "" || s.Encoding != "":
		label = []phrase{{Text: s.Type[0] + " (" + cmp.Or(s.Format, s.Encoding) + ")"}}
	default:
		label = []phrase{{Text: s.Type[0]}}
	}
	if len(s.Type) > 1 {
		label = append(label, phrase{Text: " or null"})
	}
	return label
}

func innerLabel(s *schema) []phrase {
	if s.AnyOf == nil && len(s.Type) < 2 {
		return labelOf(s)
	}
	return slices.Concat([]phrase{{Text: "("}}, labelOf(s), []phrase{{Text: ")"}})
}

func joinLabels(schemas []*schema, separator string) (label []phrase) {
	for _, s := range schemas {
		label = append(append(label, phrase{Text: separator}), labelOf(s)...)
	}
	return label[1:]
}

// notesOf returns a schema's restrictions as short phrases.
func notesOf(s *schema) (notes []string) {
	note := func(words, value string) {
		if value != "" {
			notes = append(notes, words+value)
		}
	}
	for _, flag := range []struct {
		isSet bool
		words string
	}{
		{s.Deprecated, "deprecated"}, {s.ReadOnly, "read-only"}, {s.WriteOnly, "write-only"}, {s.UniqueItems, "unique"},
		{s.Not != nil && s.Not.is("null"), "not null"},
	} {
		if flag.isSet {
			note("", flag.words)
		}
	}
	note("one of ", literals(s.Enum...))
	note("matches ", s.Pattern)
	note("", span(s.Minimum, s.Maximum))
	note("> ", s.ExclusiveMinimum.String())
	note("< ", s.ExclusiveMaximum.String())
	note("length ", span(s.MinLength, s.MaxLength))
	note("items ", span(s.MinItems, s.MaxItems))
	note("entries ", span(s.MinProperties, s.MaxProperties))
	if s.Not != nil {
		note("not ", literals(s.Not.Enum...))
		note("does not match ", s.Not.Pattern)
	}
	if s.Discriminator != nil {
		note("told apart by ", s.Discriminator.Name)
	}
	note("example ", literals(s.Examples...))
	if s.Default != nil {
		note("default ", literals(s.Default))
	}
	for _, part := range slices.Concat(s.AnyOf, s.AllOf) {
		notes = union(notes, notesOf(part))
	}
	return slices.Concat(notes, innerNotes("each key: ", s.Keys), innerNotes("each: ", cmp.Or(s.Items, s.Values)))
}

func innerNotes(words string, s *schema) []string {
	if s == nil {
		return nil
	}
	if notes := notesOf(s); len(notes) > 0 {
		return []string{words + strings.Join(notes, ", ")}
	}
	return nil
}

func span(least, most json.Number) string {
	switch {
	case least == most:
		return least.String()
	case most == "":
		return "≥ " + least.String()
	case least == "":
		return "≤ " + most.String()
	}
	return least.String() + " to " + most.String()
}

func literals(values ...any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // The template does the escaping.
	for _, value := range values {
		_ = encoder.Encode(value) // It cannot fail, since the value was encoded for the document already.
	}
	return strings.ReplaceAll(strings.TrimSpace(text.String()), "\n", ", ")
}

// row is one line of a table of fields.
type row struct {
	Name     string
	Required bool
	Schema   *schema
}

// rowsOf lists the fields of the object in a schema. A field that is a component stays a link.
func rowsOf(s *schema, prefix string) []row { return fieldRows(s, prefix, true) }

func fieldRows(s *schema, prefix string, followsRef bool) (rows []row) {
	if s.Ref != nil && followsRef {
		return fieldRows(s.Ref.schema, prefix, false)
	}
	for _, p := range s.Properties {
		name := strings.TrimPrefix(prefix+"."+p.name, ".")
		rows = append(append(rows, row{name, slices.Contains(s.Required, p.name), p.schema}), fieldRows(p.schema, name, false)...)
	}
	for _, part := range slices.Concat(s.AnyOf, s.AllOf) {
		rows = append(rows, fieldRows(part, prefix, followsRef)...)
	}
	if element := cmp.Or(s.Items, s.Values); element != nil {
		rows = append(rows, fieldRows(element, prefix+"[]", followsRef)...)
	}
	return rows
}
