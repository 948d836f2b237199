package bind

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"
	"github.com/go-playground/validator/v10/non-standard/validators"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/output/problem"
)

// Rule is a validation rule that is added to the validator's built-in ones.
type Rule struct {
	Name, Message string
	Check         validator.Func
}

// Verify returns an error if the validator does not accept the rule.
func (r Rule) Verify() error {
	return diag.Catch(func() error { return validator.New().RegisterValidation(r.Name, r.Check) })
}

// ruleValidator is a validator with the framework's and the user's rules registered.
type ruleValidator struct {
	*validator.Validate
	custom   []Rule
	messages map[string]string // the messages of the added rules, by name
}

var frameworkRules = []Rule{
	{"notblank", "is required", validators.NotBlank},
	{tags.NotNull, notNullMessage, func(validator.FieldLevel) bool { return true }}, // Only the reader can tell null from absent.
	{absentRule, "", isAbsent},
}

func newRuleValidator(custom []Rule) *ruleValidator {
	r := &ruleValidator{validator.New(validator.WithRequiredStructEnabled()), custom, map[string]string{}}
	registerDecimalRules(r.Validate)
	for _, rule := range slices.Concat(frameworkRules, custom) {
		_ = r.RegisterValidation(rule.Name, rule.Check) // The user's rules have passed Verify.
		r.messages[rule.Name] = rule.Message
	}
	return r
}

// with returns a validator that uses the replaced tags, and unwraps the set's types. Unless both are empty it makes a
// new one, since a validator that is in use cannot be changed.
func (r *ruleValidator) with(replaced map[reflect.Type]map[string]string, set wrapperSet) *ruleValidator {
	if len(replaced)+len(set) == 0 {
		return r
	}
	own := newRuleValidator(r.custom)
	set.register(own.Validate)
	for owner, byField := range replaced {
		own.RegisterStructValidationMapRules(byField, reflect.Zero(owner).Interface())
	}
	return own
}

// validate runs the validator, and records the broken rules in d. It returns only errors of other kinds. The body is
// the source that the body was read as, or "".
func (p *Plan) validate(ctx context.Context, input reflect.Value, body Source, d *decoder) error {
	// The input is passed as one copy, or the validator would copy each field.
	err := p.validator.StructCtx(ctx, input.Interface())
	fieldErrs, ok := errors.AsType[validator.ValidationErrors](err)
	if !ok {
		return err
	}
	for _, fieldErr := range fieldErrs[:min(len(fieldErrs), maxFieldErrors)] {
		d.add(p.explain(fieldErr, body, d))
	}
	return nil
}

// explain translates an error of the validator into the client's names and a plain message.
func (p *Plan) explain(fieldErr validator.FieldError, body Source, d *decoder) problem.Field {
	path := strings.TrimPrefix(fieldErr.StructNamespace(), p.t.Name()+".")
	name, source := p.clientName(path, body)
	rename := func(other string) string {
		name, _ := p.clientName(strings.TrimSuffix(path, fieldErr.StructField())+other, body)
		return cmp.Or(name, other)
	}
	choices := asWritten(fieldErr)
	var texts, messages []string
	for _, rule := range choices {
		texts = append(texts, rule.Text)
		messages = append(messages, cmp.Or(p.validator.messages[rule.Name], messageFor(rule.RenameFields(rename), fieldErr.Kind())))
	}
	field := problem.Field{
		Field: d.renumbered(name), In: source.In(), Message: strings.Join(messages, ", or "),
		Rule: strings.Join(texts, "|"), Param: fieldErr.Param(),
	}
	if len(choices) == 1 {
		field.Rule = choices[0].Name
	}
	if strings.HasSuffix(field.Rule, "field") {
		field.Param = rename(field.Param)
	}
	return field
}

// clientName turns the validator's "Items[2].Price" into the name under which the client sent the value, or could
// have, such as "items[2].price". It also returns the source of that name.
func (p *Plan) clientName(namespace string, body Source) (name string, source Source) {
	for t := p.t; namespace != ""; {
		t, _ = p.wrappers.valueType(t)
		var part string
		part, namespace = nextPart(namespace)
		if strings.HasPrefix(part, "[") && t.Kind() != reflect.Struct {
			if t.Kind() == reflect.Map {
				part = "." + shortened(strings.TrimSuffix(part[1:], "]"))
			}
			name += part
			t = elementOf(t)
			continue
		}
		f, ok := fieldOf(t, part)
		if !ok {
			break
		}
		t = f.Type
		if source == "" && isBodyField(f) && (body == JSON || body == "") {
			source = JSON
			continue
		}
		if source == "" {
			source = sourceFor(f, body)
		}
		if key := keyOf(f, source); key != "" || !f.Anonymous && (source != "" || namespace == "") {
			name += "." + cmp.Or(key, f.Name)
		}
	}
	return strings.TrimPrefix(name, "."), cmp.Or(source, JSON)
}

// keyOf returns a field's name in a source. In a form it falls back to the json tag, since a form may hold JSON.
func keyOf(f reflect.StructField, source Source) string {
	if source == Form {
		return cmp.Or(nameIn(f, Form), nameIn(f, JSON))
	}
	return nameIn(f, source)
}

// nextPart splits a field's name or a bracketed index from the start of a path such as Items[2].Price.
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

// elementOf returns the element type of a pointer, list or map. For any other type it returns t.
func elementOf(t reflect.Type) reflect.Type {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return t.Elem()
	default:
		return t
	}
}

// sourceFor returns the source under which a field's errors are reported, or "" if the field has none.
func sourceFor(f reflect.StructField, body Source) Source {
	for _, source := range slices.Concat([]Source{Path, body, Query, Header, Cookie}, bodySources) {
		if source != "" && nameIn(f, source) != "" {
			return source
		}
	}
	return ""
}
