package bind

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/go-playground/validator/v10"
	"github.com/go-playground/validator/v10/non-standard/validators"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/sample"
)

// Warnings finds the tags of a sound plan that would be ignored, or would fail for some requests.
func (b *Binder) Warnings(p *Plan) error {
	p.doubted.Do(func() {
		d := &doubter{input: p.t, binder: b, lens: p.lens, trial: b.trial, seen: map[reflect.Type]bool{}}
		if len(p.lens) > 0 {
			d.trial = sync.OnceValue(func() *validator.Validate { trial := newTrial(); p.lens.register(trial); return trial })
		}
		if p.err == nil {
			d.doubtMethods(p)
			d.walk(p.t)
		}
		p.warnings = diag.Join(d.errs...)
	})
	return p.warnings
}

type doubter struct {
	planner
	input  reflect.Type
	binder *Binder
	lens   lens
	trial  func() *validator.Validate
	seen   map[reflect.Type]bool
}

// doubtMethods finds the ways to decode itself that an input has in vain.
func (d *doubter) doubtMethods(p *Plan) {
	if p.Takes(JSON) && p.whole == nil && !p.readsOwn && readsOwnJSON(p.t) {
		d.errs = append(d.errs, diag.Errorf("the UnmarshalJSON of an embedded type is not called.").Fix("Give the input one of its own, or make that type a named field."))
	}
	if p.Takes(XML) && reflect.PointerTo(p.t).Implements(xmlUnmarshaler) {
		d.errs = append(d.errs, diag.Errorf("UnmarshalXML is not called.").Fix("Remove it, or decode c.Body() yourself."))
	}
}

func (d *doubter) walk(t reflect.Type) {
	if t, _ = d.lens.through(t); d.seen[t] {
		return
	}
	if d.seen[t] = true; t.Kind() != reflect.Struct {
		d.walk(elementOf(t))
		return
	}
	for f := range t.Fields() {
		if !f.IsExported() && !f.Anonymous {
			d.doubtHidden(f)
			continue
		}
		if !readsOwnJSON(t) { // else its tags are its own business
			d.doubtOptions(f)
		} else if isReadOnly(f) && t != d.input {
			d.mistake(f, "is readonly, but the UnmarshalJSON of "+t.String()+" may fill it", "Remove the option, or the method.")
		}
		if tag := f.Tag.Get("validate"); tag != "" && tag != "-" {
			d.doubtRules(t, f, tag)
		}
		if hasSource(f) && f.Tag.Get("json") != "-" || f.Anonymous || f.Type.Kind() == reflect.Struct && f.Tag.Get("validate") != "-" { // else nothing reaches it
			d.walk(f.Type)
		}
	}
}

func (d *doubter) doubtHidden(f reflect.StructField) {
	for _, key := range []string{"validate", "default"} {
		if tag := f.Tag.Get(key); tag != "" && tag != "-" {
			d.mistake(f, "has a "+key+" tag, which is ignored since it is not exported", "Give it an upper-case first letter, or remove the tag.")
		}
	}
}

// options are those that a source knows. Omitempty is harmless anywhere, since a type may also be sent.
var options = map[Source][]string{JSON: {"omitzero", "string"}, XML: {"attr", "chardata", "cdata"}}

func (d *doubter) doubtOptions(f reflect.StructField) {
	if format, has := f.Tag.Lookup(wholeTag); has && !isWhole(f) {
		d.mistake(f, fmt.Sprintf("has the body tag %q, which means nothing here", format), `Write body:"json". For other bodies, use c.Body().`)
	}
	for _, source := range slices.Concat(bodySources, headSources) {
		parts := strings.Split(f.Tag.Get(string(source)), ",")
		known := append([]string{"omitempty"}, options[source]...)
		if t, _ := d.lens.through(f.Type); source != JSON && source != XML && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) {
			known = append(known, "comma")
		}
		for _, option := range parts[1:] {
			if option != "" && !slices.Contains(known, option) && (option != "inline" || !f.Anonymous) {
				d.mistake(f, fmt.Sprintf("has the %s option %q, which means nothing here", source, option), optionAdvice(option, known))
			}
		}
		if name := parts[0]; name != strings.TrimSpace(name) || (source == Header || source == Cookie) && strings.ContainsAny(name, " :;=") {
			d.mistake(f, fmt.Sprintf("has the %s name %q, which no client sends", source, name), "Take the spaces out of it and, for a header or a cookie, any colon, semicolon or equals sign.")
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

func (d *doubter) doubtRules(owner reflect.Type, f reflect.StructField, tag string) {
	_, hasDefault := f.Tag.Lookup("default")
	isFilled := hasSource(f) || hasDefault || f.Anonymous || f.Type.Kind() == reflect.Struct || readsOwnJSON(owner)
	if first, _, _ := strings.Cut(tag, ","); first == "required" && !isFilled {
		d.mistake(f, "is required, but no tag says where it comes from", "Add a tag such as json or query.")
	}
	found := len(d.errs)
	_ = d.lens.eachRule(f.Type, tag, func(t reflect.Type, choices string) error { // the plan has found its errors
		for rule := range strings.SplitSeq(choices, "|") {
			if problem := d.tryRule(owner, f.Name, t, rule); problem != "" {
				d.mistake(f, fmt.Sprintf("has the rule %s, which %s", rule, problem),
					"Remove it, or give the field a type that it fits. For a rule of your own, use app.ValidationRule.")
			}
		}
		return nil
	})
	if len(d.errs) == found {
		d.doubtTogether(owner, f)
	}
}

// doubtTogether finds rules that are sound alone, but not in their row.
func (d *doubter) doubtTogether(owner reflect.Type, f reflect.StructField) {
	rules := slices.DeleteFunc(strings.Split(d.lens.tagOf(f), ","), func(choices string) bool { return slices.ContainsFunc(strings.Split(choices, "|"), d.binder.isUsers) })
	panicked := d.try(probeType(owner, f.Name, f.Type, strings.Join(rules, ",")))
	switch {
	case panicked == nil:
	case strings.Contains(fmt.Sprint(panicked), "can't dive"):
		d.mistake(f, "has the rule dive, which fails for a value that is no list or map", "Give it the type of a slice or a map, or remove the rule.")
	case d.try(probeType(owner, f.Name, f.Type, "omitempty,"+strings.Join(rules, ","))) == nil:
		d.mistake(f, fmt.Sprintf("has rules that fail when it is left out: %v", panicked), "Put omitempty after the rules that say when it is required.")
	default:
		d.mistake(f, fmt.Sprintf("has rules that cannot be read together: %v", panicked), "Write them in the order omitempty,dive,keys,...,endkeys,... with commas between.")
	}
}

// jsonValues are what a client can put into a field of type any.
var jsonValues = []any{"1", 1.5, int64(1), true, []any{[]any{}, []any{}}, map[string]any{"a": []any{}}}

// tryRule says what is wrong with one rule on a value of type t, or gives "". The validator tells only by
// panicking, and some rules only for some values, or only inside the struct whose other fields they name.
func (d *doubter) tryRule(owner reflect.Type, field string, t reflect.Type, rule string) (problem string) {
	if d.binder.isUsers(rule) {
		return ""
	}
	if t.Kind() == reflect.Map && t.Key().Kind() == reflect.Bool && readsOwnJSON(t) && !isAboutPresence(rule) {
		return "would judge the wrapper " + t.String() + ", and not its value"
	}
	name, param, _ := strings.Cut(rule, "=")
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.String && slices.Contains(textRules, name) {
		return "would judge the list, and not its items as after a dive"
	}
	others, _ := fieldsNamedBy(name, param) // the plan has found its errors
	if i := slices.IndexFunc(others, func(path string) bool { return !isReadable(owner, path) }); i >= 0 {
		return "names " + others[i] + ", which is no exported field"
	}
	if IsDecimal(t) {
		rule = forDecimal(rule)
	}
	for _, part := range conditionsOf(rule) {
		if panicked := d.try(probeType(owner, field, t, part)); panicked != nil {
			return fmt.Sprintf("fails on a %s: %v", t, panicked)
		}
	}
	return ""
}

// textRules are the common ones that no list of strings can pass.
var textRules = []string{"email", "uuid", "uuid4", "alpha", "alphanum", "numeric", "number", "ascii", "hostname", "ip", "e164"}

// isReadable follows a path such as Address.City as far as it leads through structs.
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

// conditionsOf splits a rule such as required_if=A 1 B 2, which stops at the first pair that does not hold.
func conditionsOf(rule string) (parts []string) {
	name, param, _ := strings.Cut(rule, "=")
	if !strings.HasSuffix(name, "_if") && !strings.HasSuffix(name, "_unless") {
		return []string{rule}
	}
	for pair := range slices.Chunk(ruleWord.FindAllString(param, -1), 2) {
		parts = append(parts, name+"="+strings.Join(pair, " "))
	}
	return parts
}

// try gives the value of the validator's first panic on some samples of a probe, or nil.
func (d *doubter) try(probe reflect.Type) any {
	trial, leftOut := d.trial(), sample.Filled(probe, nil)
	leftOut.Field(0).SetZero()
	samples := []reflect.Value{reflect.Zero(probe), leftOut}
	for _, dynamic := range jsonValues {
		samples = append(samples, sample.Filled(probe, dynamic))
	}
	for _, value := range samples {
		err := diag.Catch(func() error { return trial.Struct(value.Interface()) })
		if panicked, ok := errors.AsType[*diag.Panic](err); ok {
			return panicked.Value
		}
	}
	return nil
}

// trialTag keeps a trial away from the validate tags of the structs inside it.
const trialTag = "trial"

func newTrial() *validator.Validate {
	trial := validator.New(validator.WithRequiredStructEnabled())
	trial.SetTagName(trialTag)
	registerDecimalRules(trial)
	_ = trial.RegisterValidation("notblank", validators.NotBlank) // the name is legal
	return trial
}

// probeType is a struct with the fields of owner, of which one has the type t and only that rule.
func probeType(owner reflect.Type, field string, t reflect.Type, rule string) reflect.Type {
	fields := []reflect.StructField{{Name: "Tried" + field, Type: t, Tag: reflect.StructTag(fmt.Sprintf("%s:%q", trialTag, rule))}}
	for _, f := range reflect.VisibleFields(owner) {
		if f.IsExported() && f.Name != fields[0].Name && strings.Contains(rule, f.Name) {
			fields = append(fields, reflect.StructField{Name: f.Name, Type: f.Type})
		}
	}
	return reflect.StructOf(fields)
}
