package bind

// This file finds tags that do not stop a plan, but are probably mistakes. The validator has no way to check a rule
// but to run it, and it panics on a bad one. So each rule is put on a probe, a struct type made for the purpose, which
// is validated with several sample values.

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/startup/dryrun"
)

// Warnings returns an error that lists the tags that would be ignored, or would fail for some requests. It returns nil
// if there are none, or if the plan itself has errors.
func (b *Binder) Warnings(p *Plan) error {
	p.warningsOnce.Do(func() {
		l := &linter{input: p.t, planner: planner{ruleAdapter: p.ruleAdapter}, probeValidator: b.probeValidator, seen: map[reflect.Type]bool{}}
		if len(p.wrappers) > 0 {
			l.probeValidator = sync.OnceValue(func() *validator.Validate {
				v := newProbeValidator()
				p.wrappers.register(v)
				return v
			})
		}
		if p.err == nil {
			l.lintMethods(p)
			l.walk(p.t)
		}
		p.warnings = diag.Join(l.errs...)
	})
	return p.warnings
}

// linter collects the warnings about one input in its planner's errs.
type linter struct {
	planner
	input          reflect.Type
	probeValidator func() *validator.Validate
	seen           map[reflect.Type]bool
}

// lintMethods warns of an UnmarshalJSON or UnmarshalXML method of the input that binding will not call.
func (l *linter) lintMethods(p *Plan) {
	if p.Takes(JSON) && p.bodyField == nil && !p.usesUnmarshaler && decodesOwnJSON(p.t) {
		l.errs = append(l.errs, diag.Errorf("the UnmarshalJSON of an embedded type is not called.").Fix("Give the input one of its own, or make that type a named field."))
	}
	if p.Takes(XML) && reflect.PointerTo(p.t).Implements(xmlUnmarshaler) {
		l.errs = append(l.errs, diag.Errorf("UnmarshalXML is not called.").Fix("Remove it, or decode c.Body() yourself."))
	}
}

// walk checks the fields of every struct within t.
func (l *linter) walk(t reflect.Type) {
	t, _ = l.wrappers.valueType(t)
	if l.seen[t] {
		return
	}
	l.seen[t] = true
	if t.Kind() != reflect.Struct {
		l.walk(elementOf(t))
		return
	}
	for f := range t.Fields() {
		if !f.IsExported() && !f.Anonymous {
			l.lintUnexported(f)
			continue
		}
		if !decodesOwnJSON(t) { // A type with an UnmarshalJSON may read its tags in its own way.
			l.lintOptions(f)
		} else if tags.Of(f).IsReadOnly() && t != l.input {
			l.mistake(f, "is readonly, but the UnmarshalJSON of "+t.String()+" may fill it", "Remove the option, or the method.")
		}
		if tags.Of(f).Rules != nil {
			l.lintRules(t, tags.Of(f))
		}
		// Other fields are reached neither by binding nor by the validator.
		isBound := hasSource(f) && f.Tag.Get("json") != "-"
		isValidated := f.Type.Kind() == reflect.Struct && !tags.Of(f).IsSkipped
		if isBound || isValidated || f.Anonymous {
			l.walk(f.Type)
		}
	}
}

// lintUnexported warns of tags that have no effect on an unexported field.
func (l *linter) lintUnexported(f reflect.StructField) {
	for _, key := range []string{"validate", "default"} {
		if tag := f.Tag.Get(key); tag != "" && tag != "-" {
			l.mistake(f, "has a "+key+" tag, which is ignored since it is not exported", "Give it an upper-case first letter, or remove the tag.")
		}
	}
}

// options lists the tag options of each source. In addition omitempty is allowed everywhere, since a type may also be
// used for output.
var options = map[Source][]string{JSON: {"omitzero", "string"}, XML: {"attr", "chardata", "cdata"}}

// lintOptions warns of unknown options in a field's source tags, and of names that no client can send.
func (l *linter) lintOptions(f reflect.StructField) {
	if format, has := f.Tag.Lookup(bodyTag); has && !isBodyField(f) {
		l.mistake(f, fmt.Sprintf("has the body tag %q, which means nothing here", format), `Write body:"json". For other bodies, use c.Body().`)
	}
	for _, source := range slices.Concat(bodySources, nonBodySources) {
		known := append([]string{"omitempty"}, options[source]...)
		t, _ := l.wrappers.valueType(f.Type)
		isList := t.Kind() == reflect.Slice || t.Kind() == reflect.Array
		if isList && source != JSON && source != XML {
			known = append(known, "comma")
		}
		for _, option := range tags.Of(f).OptionsIn(string(source)) {
			if option != "" && !slices.Contains(known, option) && (option != "inline" || !f.Anonymous) {
				l.mistake(f, fmt.Sprintf("has the %s option %q, which means nothing here", source, option), optionAdvice(option, known))
			}
		}
		name := nameIn(f, source)
		if name != strings.TrimSpace(name) || (source == Header || source == Cookie) && strings.ContainsAny(name, " :;=") {
			l.mistake(f, fmt.Sprintf("has the %s name %q, which no client sends", source, name), "Take the spaces out of it and, for a header or a cookie, any colon, semicolon or equals sign.")
		}
	}
}

func optionAdvice(option string, known []string) string {
	switch name, value, _ := strings.Cut(option, "="); name {
	case "default":
		return fmt.Sprintf("Move it into a tag of its own: default:%q", value)
	case "required":
		return `Move it into a tag of its own: validate:"required"`
	}
	return diag.Suggest(option, known, "Remove it.")
}

// lintRules warns of validation rules that cannot work on a field.
func (l *linter) lintRules(owner reflect.Type, f tags.Field) {
	isFilled := hasSource(f.StructField) || f.HasDefault || f.Anonymous || f.Type.Kind() == reflect.Struct || decodesOwnJSON(owner)
	if f.Rules.First().Name == "required" && !isFilled {
		l.mistake(f.StructField, "is required, but no tag says where it comes from", "Add a tag such as json or query.")
	}
	found := len(l.errs)
	_ = l.wrappers.eachRule(f.Type, f.Rules, func(t reflect.Type, i int) error { // Planning has reported its errors.
		for _, rule := range f.Rules[i].Choices() {
			if problem := l.tryRule(owner, f.Name, t, rule); problem != "" {
				l.mistake(f.StructField, fmt.Sprintf("has the rule %s, which %s", rule.Text, problem),
					"Remove it, or give the field a type that it fits. For a rule of your own, use app.ValidationRule.")
			}
		}
		return nil
	})
	if len(l.errs) == found && !isOutputOnly(f) {
		l.lintRuleSequence(owner, f.StructField)
	}
}

// lintRuleSequence warns of rules that are valid one by one, but not in their order.
func (l *linter) lintRuleSequence(owner reflect.Type, f reflect.StructField) {
	rules := l.forValidator(owner, tags.Of(f)).Except(l.binder.isUserRule).String()
	panicked := l.try(probeType(owner, f.Name, f.Type, rules))
	switch {
	case panicked == nil:
	case strings.Contains(fmt.Sprint(panicked), "can't dive"):
		l.mistake(f, "has the rule dive, which fails for a value that is no list or map", "Give it the type of a slice or a map, or remove the rule.")
	default:
		l.mistake(f, fmt.Sprintf("has rules that cannot be read together: %v", panicked), "Write them in the order omitempty,dive,keys,...,endkeys,... with commas between.")
	}
}

// jsonValues are what a client can put into a field of type any.
var jsonValues = []any{"1", 1.5, int64(1), true, []any{[]any{}, []any{}}, map[string]any{"a": []any{}}}

// tryRule returns what is wrong with one rule on a value of type t, or "". Some rules panic only for some values, or
// only inside the struct whose other fields they name.
func (l *linter) tryRule(owner reflect.Type, field string, t reflect.Type, rule tags.Rule) (problem string) {
	if l.binder.isUserRule(rule) {
		return ""
	}
	isMapWrapper := t.Kind() == reflect.Map && t.Key().Kind() == reflect.Bool && decodesOwnJSON(t)
	if isMapWrapper && !rule.IsAboutPresence() && rule.Name != tags.NotNull {
		return "would check the wrapper " + t.String() + ", and not its value"
	}
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.String && slices.Contains(textRules, rule.Name) {
		return "would check the list, and not its items as after a dive"
	}
	others, _ := rule.Siblings() // Planning has reported its errors.
	if i := slices.IndexFunc(others, func(path string) bool { return !isReadable(owner, path) }); i >= 0 {
		return "names " + others[i] + ", which is no exported field"
	}
	if IsDecimal(t) {
		rule = tags.ParseRule(forDecimal(rule))
	}
	for _, part := range conditionsOf(rule) {
		if panicked := l.try(probeType(owner, field, t, part)); panicked != nil {
			return fmt.Sprintf("fails on a %s: %v", t, panicked)
		}
	}
	return ""
}

// textRules are common rules for a string that a list of strings can never pass.
var textRules = []string{"email", "uuid", "uuid4", "alpha", "alphanum", "numeric", "number", "ascii", "hostname", "ip", "e164"}

// isReadable reports whether a path such as Address.City names exported fields, as far as it leads through structs.
func isReadable(t reflect.Type, path string) bool {
	for name := range strings.SplitSeq(path, ".") {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t.Kind() != reflect.Struct || strings.Contains(name, "[") {
			return true
		}
		f, exists := t.FieldByName(name)
		if !exists || !f.IsExported() {
			return false
		}
		t = f.Type
	}
	return true
}

// conditionsOf splits a rule such as required_if=A 1 B 2 into one rule for each pair. The validator stops at the first
// pair that does not hold, and so would never try the rest.
func conditionsOf(rule tags.Rule) (parts []string) {
	if !rule.HasPairs() {
		return []string{rule.Text}
	}
	for pair := range slices.Chunk(rule.Words(), 2) {
		parts = append(parts, rule.Name+"="+strings.Join(pair, " "))
	}
	return parts
}

// try validates several samples of a probe, and returns the value of the first panic, or nil.
func (l *linter) try(probe reflect.Type) any {
	probeValidator, leftOut := l.probeValidator(), dryrun.Filled(probe, nil)
	leftOut.Field(0).SetZero()
	samples := []reflect.Value{reflect.Zero(probe), leftOut}
	for _, dynamic := range jsonValues {
		samples = append(samples, dryrun.Filled(probe, dynamic))
	}
	for _, value := range samples {
		err := diag.Catch(func() error { return probeValidator.Struct(value.Interface()) })
		if panicked, ok := errors.AsType[*diag.Panic](err); ok {
			return panicked.Value
		}
	}
	return nil
}

// probeTag is the tag key of a probe's rule. It differs from validate so that the rules of structs inside the probe do
// not run.
const probeTag = "trial"

func newProbeValidator() *validator.Validate {
	probeValidator := newRuleValidator(nil).Validate
	probeValidator.SetTagName(probeTag)
	return probeValidator
}

// probeType returns a struct type whose first field has the type t and the rule. The other fields are those of owner
// that the rule may name.
func probeType(owner reflect.Type, field string, t reflect.Type, rule string) reflect.Type {
	fields := []reflect.StructField{{Name: "Tried" + field, Type: t, Tag: reflect.StructTag(fmt.Sprintf("%s:%q", probeTag, rule))}}
	for _, f := range reflect.VisibleFields(owner) {
		if f.IsExported() && f.Name != fields[0].Name && strings.Contains(rule, f.Name) {
			fields = append(fields, reflect.StructField{Name: f.Name, Type: f.Type})
		}
	}
	return reflect.StructOf(fields)
}
