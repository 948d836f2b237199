// Package tags parses the struct tags of an input or a result.
//
// [Of] returns the one description of a field that binding, validation, messages, start-up checks and
// OpenAPI all read: its name in each part of a request, its default, and its [Rules]. No other package splits a tag.
package tags

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Field is a struct field with its tags parsed.
type Field struct {
	reflect.StructField
	*Parsed
}

// Parsed is what a field's tags say. It is shared, and must not be changed.
type Parsed struct {
	// Rules are those of the validate tag. IsSkipped is set by validate:"-", which also skips the values inside the
	// field.
	Rules     Rules
	IsSkipped bool

	Default    string
	HasDefault bool

	// OpenAPI holds the options of the openapi tag.
	OpenAPI []string
}

var parsedTags sync.Map // It maps a reflect.StructTag to its *Parsed.

// Of returns the description of a field.
func Of(f reflect.StructField) Field {
	known, ok := parsedTags.Load(f.Tag)
	if !ok {
		known, _ = parsedTags.LoadOrStore(f.Tag, parse(f.Tag))
	}
	return Field{f, known.(*Parsed)}
}

func parse(tag reflect.StructTag) *Parsed {
	validate := tag.Get("validate")
	p := &Parsed{IsSkipped: validate == "-"}
	if !p.IsSkipped {
		p.Rules = ParseRules(validate)
	}
	p.Default, p.HasDefault = tag.Lookup("default")
	p.OpenAPI = strings.FieldsFunc(tag.Get("openapi"), func(r rune) bool { return r == ',' || r == ' ' })
	return p
}

// IsReadOnly reports whether no body may set the field.
func (p *Parsed) IsReadOnly() bool { return slices.Contains(p.OpenAPI, "readonly") }

// IsNeverNull reports whether the openapi tag has the option notnull, which applies to responses too.
func (p *Parsed) IsNeverNull() bool { return slices.Contains(p.OpenAPI, NotNull) }

// NameIn returns the field's name in a tag such as json or query, or "" if it has none there.
func (f Field) NameIn(key string) string {
	tag, isTagged := f.Tag.Lookup(key)
	if !isTagged || tag == "-" {
		return ""
	}
	name, _, _ := strings.Cut(tag, ",")
	return cmp.Or(name, f.Name)
}

// OptionsIn returns the options that follow the name in the tag with that key.
func (f Field) OptionsIn(key string) []string { return strings.Split(f.Tag.Get(key), ",")[1:] }
