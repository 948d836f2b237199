package bind

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"
	"github.com/go-playground/validator/v10/non-standard/validators"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/problem"
	"github.com/flight/flight/internal/tags"
)

// Rule is a validation rule of the user's.
type Rule struct {
	Name, Message string
	Check         validator.Func
}

// Verify reports whether the validator takes the rule.
func (r Rule) Verify() error {
	return diag.Catch(func() error { return validator.New().RegisterValidation(r.Name, r.Check) })
}

type rules struct {
	*validator.Validate
	custom   []Rule
	messages map[string]string // These are for the rules that are not the validator's own.
}

var ownRules = []Rule{
	{"notblank", "is required", validators.NotBlank},
	{tags.NotNull, notNullMessage, func(validator.FieldLevel) bool { return true }}, // Only the reader can tell null from absent.
	{absentRule, "", isAbsent},
}

func newRules(custom []Rule) *rules {
	r := &rules{validator.New(validator.WithRequiredStructEnabled()), custom, map[string]string{}}
	registerDecimalRules(r.Validate)
	for _, rule := range slices.Concat(ownRules, custom) {
		_ = r.RegisterValidation(rule.Name, rule.Check) // it has been verified
		r.messages[rule.Name] = rule.Message
	}
	return r
}

// with replaces the tags of some fields. It makes a new validator, since one that is in use cannot be changed.
func (r *rules) with(replaced map[reflect.Type]map[string]string, l lens) *rules {
	if len(replaced)+len(l) == 0 {
		return r
	}
	own := newRules(r.custom)
	l.register(own.Validate)
	for owner, byField := range replaced {
		own.RegisterStructValidationMapRules(byField, reflect.Zero(owner).Interface())
	}
	return own
}

func (p *Plan) validate(ctx context.Context, input reflect.Value, body Source, found *findings) error {
	err := p.rules.StructCtx(ctx, input.Interface()) // one copy, or the validator would copy each field
	failures, ok := errors.AsType[validator.ValidationErrors](err)
	if !ok {
		return err
	}
	for _, failure := range failures {
		path := strings.TrimPrefix(failure.StructNamespace(), p.t.Name()+".")
		if len(found.fields) < maxFindings && !p.isHidden(path) {
			found.add(p.explain(failure, path, body, found))
		}
	}
	return nil
}

func (p *Plan) explain(failure validator.FieldError, path string, body Source, found *findings) problem.Field {
	name, source := p.clientName(path, body)
	broken := asWritten(failure)
	renamed := broken.RenameFields(func(other string) string {
		name, _ := p.clientName(strings.TrimSuffix(path, failure.StructField())+other, body)
		return cmp.Or(name, other)
	})
	field := problem.Field{Field: found.renumbered(name), In: source.In(), Rule: broken.Text, Param: broken.Param}
	field.Message = cmp.Or(p.rules.messages[broken.Name], messageFor(renamed, failure.Kind()))
	if strings.HasSuffix(broken.Name, "field") {
		field.Param = renamed.Param
	}
	return field
}

// walk follows the validator's path to a field, such as "Items[2].Price". It yields each
// part with the type that has it and, unless the part is an index or a key, with its field.
func (p *Plan) walk(path string) iter.Seq[pathPart] {
	return func(yield func(pathPart) bool) {
		for t := p.t; path != ""; {
			var part pathPart
			part.owner, _ = p.lens.through(t)
			part.text, path = nextPart(path)
			part.isLast = path == ""
			part.field, part.isField = fieldOf(part.owner, part.text)
			if !part.isField && !strings.HasPrefix(part.text, "[") || !yield(part) {
				return
			}
			t = cmp.Or(part.field.Type, elementOf(part.owner))
		}
	}
}

type pathPart struct {
	owner           reflect.Type
	text            string
	field           reflect.StructField
	isField, isLast bool
}

// clientName returns the name by which the client has, or could have, given the field at a path.
func (p *Plan) clientName(path string, body Source) (name string, source Source) {
	for part := range p.walk(path) {
		switch f := part.field; {
		case part.owner.Kind() == reflect.Map:
			name += "." + shortened(strings.TrimSuffix(part.text[1:], "]"))
		case !part.isField:
			name += part.text
		case source == "" && isWhole(f) && (body == JSON || body == ""):
			source = JSON
		default:
			source = cmp.Or(source, sourceFor(f, body))
			if key := keyOf(f, source); key != "" || !f.Anonymous && (source != "" || part.isLast) {
				name += "." + cmp.Or(key, f.Name)
			}
		}
	}
	return strings.TrimPrefix(name, "."), cmp.Or(source, JSON)
}

// isHidden reports whether a path leads through an embedded field whose name an outer field has taken. Nothing can fill it.
func (p *Plan) isHidden(path string) bool {
	var outer []reflect.Type // These are the structs that embed the part's owner.
	for part := range p.walk(path) {
		if part.field.Anonymous && inlined(part.field, JSON) != nil {
			outer = append(outer, part.owner)
			continue
		}
		if len(outer) > 0 && isHiddenBy(outer, part.field) {
			return true
		}
		outer = nil
	}
	return false
}

func isHiddenBy(outer []reflect.Type, f reflect.StructField) (isHidden bool) {
	for _, source := range slices.Concat(bodySources, headSources) {
		name := nameIn(f, source)
		if name == "" {
			continue
		}
		isHidden = slices.ContainsFunc(reflect.VisibleFields(outer[0]), func(rival reflect.StructField) bool {
			return len(rival.Index) <= len(outer) && nameIn(rival, source) == name
		})
		if !isHidden {
			return false
		}
	}
	return isHidden
}

// keyOf also knows the fields of JSON inside a form.
func keyOf(f reflect.StructField, source Source) string {
	if source == Form {
		return cmp.Or(nameIn(f, Form), nameIn(f, JSON))
	}
	return nameIn(f, source)
}

func nextPart(namespace string) (part, rest string) {
	end := strings.IndexAny(namespace, ".[")
	if namespace[0] == '[' {
		end = strings.IndexByte(namespace, ']') + 1
	}
	if end <= 0 {
		return namespace, ""
	}
	return namespace[:end], strings.TrimPrefix(namespace[end:], ".")
}

func fieldOf(t reflect.Type, name string) (reflect.StructField, bool) {
	if t.Kind() != reflect.Struct {
		return reflect.StructField{}, false
	}
	return t.FieldByName(name)
}

// elementOf gives what a pointer, list or map holds. Any other type stands for itself.
func elementOf(t reflect.Type) reflect.Type {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return t.Elem()
	default:
		return t
	}
}

func sourceFor(f reflect.StructField, body Source) Source {
	for _, source := range slices.Concat([]Source{Path, body, Query, Header, Cookie}, bodySources) {
		if source != "" && nameIn(f, source) != "" {
			return source
		}
	}
	return ""
}
