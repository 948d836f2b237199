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

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/problem"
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
	messages map[string]string // of the user's rules
}

func newRules(custom []Rule) *rules {
	r := &rules{validator.New(validator.WithRequiredStructEnabled()), custom, map[string]string{}}
	registerDecimalRules(r.Validate)
	for _, rule := range append([]Rule{{"notblank", "is required", validators.NotBlank}}, custom...) {
		_ = r.RegisterValidation(rule.Name, rule.Check) // it has been verified
		r.messages[rule.Name] = rule.Message
	}
	return r
}

// with replaces the tags of some fields. It makes a new validator, since one that is in use cannot be changed.
func (r *rules) with(tags map[reflect.Type]map[string]string, l lens) *rules {
	if len(tags)+len(l) == 0 {
		return r
	}
	own := newRules(r.custom)
	l.register(own.Validate)
	for owner, byField := range tags {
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
	for _, failure := range failures[:min(len(failures), maxFindings)] {
		name, source := p.clientName(strings.TrimPrefix(failure.StructNamespace(), p.t.Name()+"."), body)
		rule, param := strings.ReplaceAll(failure.Tag(), decimalMark, ""), p.parameter(failure, body)
		message := cmp.Or(p.rules.messages[rule], messageFor(rule, param, failure.Kind()))
		found.add(problem.Field{Field: found.renumbered(name), In: source.In(), Message: message, Rule: rule, Param: param})
	}
	return nil
}

// parameter gives a rule's parameter as a client knows it: that of eqfield and its like names another field.
func (p *Plan) parameter(failure validator.FieldError, body Source) string {
	if !strings.HasSuffix(failure.Tag(), "field") {
		return failure.Param()
	}
	own := strings.TrimPrefix(failure.StructNamespace(), p.t.Name()+".")
	name, _ := p.clientName(strings.TrimSuffix(own, failure.StructField())+failure.Param(), body)
	return cmp.Or(name, failure.Param())
}

// clientName turns the validator's "Items[2].Price" into the name by which the client has, or could have, given it.
func (p *Plan) clientName(namespace string, body Source) (name string, source Source) {
	for t := p.t; namespace != ""; {
		t, _ = p.lens.through(t)
		var part string
		if part, namespace = nextPart(namespace); strings.HasPrefix(part, "[") && t.Kind() != reflect.Struct {
			if t.Kind() == reflect.Map {
				part = "." + shortened(strings.TrimSuffix(part[1:], "]"))
			}
			name, t = name+part, elementOf(t)
			continue
		}
		f, ok := fieldOf(t, part)
		if !ok {
			break
		}
		if t = f.Type; source == "" && isWhole(f) && (body == JSON || body == "") {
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
