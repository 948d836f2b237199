package openapi

// This file warns of struct tags that have no effect on the document: Flight's own tags on a field that is not
// described, and the tags of other generators.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/inspect/catalog"
)

var (
	ownTags = []string{"doc", "example", "openapi"}
	// foreignTags maps the tags of huma, swag and other generators to their equivalents here.
	foreignTags = map[string]string{
		"description": `doc:"..."`, "desc": `doc:"..."`, "docs": `doc:"..."`, "examples": `example:"..."`,
		"enum": `validate:"oneof=a b"`, "enums": `validate:"oneof=a b"`, "required": `validate:"required"`,
		"minimum": `validate:"min=1"`, "minLength": `validate:"min=1"`, "minItems": `validate:"min=1"`,
		"maximum": `validate:"max=9"`, "maxLength": `validate:"max=9"`, "maxItems": `validate:"max=9"`,
		"format": `openapi:"format=date"`, "deprecated": `openapi:"deprecated"`, "nullable": `openapi:"notnull"`,
		"readOnly": `openapi:"readonly"`, "readonly": `openapi:"readonly"`, "writeOnly": `openapi:"writeonly"`, "writeonly": `openapi:"writeonly"`,
		"uniqueItems": `validate:"unique"`, "exclusiveMinimum": `validate:"gt=0"`, "exclusiveMaximum": `validate:"lt=9"`,
	}
	// keywordTags are foreign tags that have no equivalent tag here.
	keywordTags = []string{"pattern", "multipleOf", "hidden", "swaggertype", "swaggerignore"}
)

// seenStruct is a struct type, with the first route that uses it.
type seenStruct struct {
	t     reflect.Type
	route *catalog.Route
}

// noteStruct records a struct, so that warnOfIgnoredTags checks its tags when the document is complete.
func (cs *components) noteStruct(t reflect.Type) {
	if t.Kind() == reflect.Struct && !slices.ContainsFunc(cs.structs, func(m seenStruct) bool { return m.t == t }) {
		cs.structs = append(cs.structs, seenStruct{t, cs.route})
	}
}

func (cs *components) warnOfIgnoredTags() {
	for _, m := range cs.structs {
		cs.route = m.route
		for _, field := range reflect.VisibleFields(m.t) {
			// A read-only field is left out of an input on purpose.
			if cs.described[keyOf(field)] || tags.Of(field).IsReadOnly() {
				cs.warnOfForeignTags(m.t, field)
			} else if i := slices.IndexFunc(ownTags, func(tag string) bool { return field.Tag.Get(tag) != "" }); i >= 0 {
				cs.warn(diag.Errorf("the %s tag of %s in %s is ignored, since the document has no such field.", ownTags[i], field.Name, m.t).
					Fix("Remove the tag. To describe a whole type, give it the method %s.", schemaMethod))
			}
		}
	}
}

// warnOfForeignTags warns of the field's foreign and misspelt tags. It accepts one if the field has the equivalent
// tag too, since another library may read it.
func (cs *components) warnOfForeignTags(owner reflect.Type, field reflect.StructField) {
	for _, key := range diag.TagKeys(field.Tag) {
		meant := foreignTags[key]
		if i := slices.IndexFunc(ownTags, func(own string) bool { return diag.IsTypo(key, own) }); i >= 0 {
			meant = ownTags[i] + `:"..."`
		}
		ignored := diag.Errorf("the %s tag of %s in %s is ignored.", key, field.Name, owner)
		switch {
		case slices.Contains(keywordTags, key):
			cs.warn(ignored.Fix("Remove it, or give the field a type that says so in its method %s.", schemaMethod))
		case meant != "" && !hasTag(field, reflect.StructTag(meant)):
			cs.warn(ignored.Fix("Write it as in %s.", meant))
		}
	}
}

// hasTag reports whether a field has the sample's key, and its rule or option with whatever value.
func hasTag(field reflect.StructField, sample reflect.StructTag) bool {
	key := diag.TagKeys(sample)[0]
	word, _, _ := strings.Cut(strings.TrimSuffix(sample.Get(key), "..."), "=")
	return field.Tag.Get(key) != "" && strings.Contains(field.Tag.Get(key), word)
}
