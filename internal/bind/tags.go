package bind

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
)

var (
	wellFormedTag = regexp.MustCompile(`^( *[^\s:"]+:"([^"\\]|\\.)*")* *$`)
	knownKeys     = []string{"path", "query", "header", "cookie", "json", "xml", "form", "default", "validate"}
	// otherFrameworks' tags would be ignored in silence.
	otherFrameworks = map[string]string{"binding": "validate", "uri": "path", "param": "path"}
)

// OpenAPIOptions gives the parts of a field's openapi tag.
func OpenAPIOptions(f reflect.StructField) []string {
	return strings.FieldsFunc(f.Tag.Get("openapi"), func(r rune) bool { return r == ',' || r == ' ' })
}

// isReadOnly holds for a field that the document promises no body can set.
func isReadOnly(f reflect.StructField) bool { return slices.Contains(OpenAPIOptions(f), "readonly") }

// isUnfilled holds for a read-only field that nothing else fills. Its rules speak of results.
func isUnfilled(f reflect.StructField) bool { return isReadOnly(f) && !hasHeadSource(f) }

// checkTags looks at the tags of every struct within t, and reports whether any has validation rules.
func (b *Binder) checkTags(t reflect.Type, l lens, p *planner, seen map[reflect.Type]bool) (validates bool) {
	if seen[t] {
		return false
	}
	if seen[t] = true; t.Kind() != reflect.Struct {
		return b.checkTags(elementOf(t), l, p, seen)
	}
	for f := range t.Fields() {
		if !f.IsExported() && !f.Anonymous {
			continue
		}
		p.checkSpelling(f)
		p.replaceTag(t, f, l.tagOf(f))
		if tag := f.Tag.Get("validate"); tag != "" && tag != "-" {
			validates = true
			if err := b.rules().check(l, t, f.Type, tag); err != nil {
				p.mistake(f, fmt.Sprintf("has the rules %q, but %v", tag, err), "Mend the validate tag, or add the rule with app.ValidationRule.")
			}
		}
		validates = b.checkTags(f.Type, l, p, seen) || validates
	}
	return validates
}

func (p *planner) replaceTag(owner reflect.Type, f reflect.StructField, tag string) {
	if tag == f.Tag.Get("validate") {
		return
	}
	if p.tags == nil {
		p.tags = map[reflect.Type]map[string]string{}
	}
	if p.tags[owner] == nil {
		p.tags[owner] = map[string]string{}
	}
	p.tags[owner][f.Name] = tag
}

// demands reports whether a struct has a rule that its zero value breaks, or may break.
func (b *Binder) demands(t reflect.Type) bool {
	return slices.ContainsFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool {
		tag := f.Tag.Get("validate")
		if isUnfilled(f) {
			return false
		}
		if tag == "" && f.IsExported() && f.Type.Kind() == reflect.Struct && wrapperOf(f.Type) == nil {
			return b.demands(f.Type)
		}
		if tag == "" || tag == "-" || strings.HasPrefix(tag, "omit") || !f.IsExported() {
			return false
		}
		own := b.rules().standalone(strings.Split(tag, ","))
		return strings.HasPrefix(tag, "required") || slices.ContainsFunc(strings.Split(tag, ","), b.isUsers) ||
			wrapperOf(f.Type) == nil && b.rules().refusesZero(f.Type, own)
	})
}

func (p *planner) checkSpelling(f reflect.StructField) {
	if !wellFormedTag.MatchString(string(f.Tag)) {
		p.mistake(f, "has the malformed tag `"+string(f.Tag)+"`", `Write it as key:"value" key:"value".`)
		return
	}
	for _, key := range diag.TagKeys(f.Tag) {
		meant := otherFrameworks[key]
		if i := slices.IndexFunc(knownKeys, func(known string) bool { return diag.IsSlip(key, known) }); i >= 0 {
			meant = knownKeys[i]
		}
		if _, hasBoth := f.Tag.Lookup(meant); meant != "" && !hasBoth {
			fix := "Did you mean " + meant + "?"
			if key == ","+meant {
				fix = "Put a space between the tags, in place of the comma."
			}
			p.mistake(f, "has the tag "+key+", which means nothing here", fix)
		}
	}
}

// check tries a field's rules one by one, since the validator finds a bad one only by panicking when it gets there.
func (r *rules) check(l lens, owner, t reflect.Type, tag string) error {
	return l.eachRule(t, tag, func(t reflect.Type, choices string) error { return r.checkChoices(owner, t, choices) })
}

// eachRule visits the rules of a tag, each with the type that it judges, which a dive changes.
func (l lens) eachRule(t reflect.Type, tag string, visit func(t reflect.Type, choices string) error) error {
	var container reflect.Type
	for rule := range strings.SplitSeq(tag, ",") {
		switch t, _ = l.through(t); {
		case rule == "dive" && !slices.Contains([]reflect.Kind{reflect.Slice, reflect.Array, reflect.Map, reflect.Interface}, t.Kind()):
			return fmt.Errorf("dive needs a slice or a map, not %s", t)
		case rule == "dive":
			container, t = t, elementOf(t)
		case (rule == "keys" || rule == "endkeys") && (container == nil || container.Kind() != reflect.Map):
			return errors.New("keys must follow the dive into a map")
		case rule == "keys":
			t = container.Key()
		case rule == "endkeys":
			t = container.Elem()
		default:
			if err := visit(t, rule); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rules) checkChoices(owner, t reflect.Type, choices string) error {
	for rule := range strings.SplitSeq(choices, "|") {
		name, param, _ := strings.Cut(rule, "=")
		if _, isCustom := r.messages[name]; isCustom {
			continue
		}
		if rule == "" {
			return errors.New("one of them is empty")
		}
		others, err := fieldsNamedBy(name, param)
		for _, other := range others {
			first, _ := nextPart(other)
			if _, exists := owner.FieldByName(first); !exists {
				return fmt.Errorf("there is no field %s", other)
			}
		}
		if err := cmp.Or(err, r.try(t, rule, others != nil || strings.HasSuffix(name, "csfield"))); err != nil {
			return err
		}
	}
	return nil
}

var errUsersRule = errors.New("the rule is the user's")

var ruleWord = regexp.MustCompile(`'[^']*'|\S+`)

// fieldsNamedBy gives the fields beside its own that a rule looks at.
func fieldsNamedBy(rule, param string) (names []string, err error) {
	words := ruleWord.FindAllString(param, -1)
	switch {
	case slices.Contains([]string{"required_if", "required_unless", "excluded_if", "excluded_unless", "skip_unless"}, rule):
		if len(words) == 0 || len(words)%2 != 0 {
			return nil, fmt.Errorf("%s needs pairs of a field and a value", rule)
		}
		for pair := range slices.Chunk(words, 2) {
			names = append(names, pair[0])
		}
		return names, nil
	case strings.HasSuffix(rule, "csfield"):
		return nil, nil
	case strings.HasSuffix(rule, "field"), strings.HasPrefix(rule, "field"), strings.HasPrefix(rule, "required_"), strings.HasPrefix(rule, "excluded_"):
		if len(words) == 0 {
			return nil, fmt.Errorf("%s needs the name of a field", rule)
		}
		return words, nil
	}
	return nil, nil
}

func (r *rules) try(t reflect.Type, rule string, needsOwner bool) error {
	err := diag.Catch(func() error {
		sample := reflect.Zero(t).Interface()
		if needsOwner {
			sample = nil // the rule's name is still looked up
		}
		_ = r.Var(sample, rule) // whether the sample passes is of no interest
		return nil
	})
	if panicked, ok := errors.AsType[*diag.Panic](err); ok {
		return fmt.Errorf("%s cannot be applied: %v", rule, strings.TrimSuffix(fmt.Sprint(panicked.Value), " on field ''"))
	}
	return nil
}
