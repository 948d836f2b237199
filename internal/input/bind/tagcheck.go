package bind

// This file finds the mistakes in struct tags that make a plan fail: malformed tags, misspelled keys, and validation
// rules that cannot be applied. The same walk collects the rewritten validate tags for the validator.

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
)

var (
	wellFormedTag = regexp.MustCompile(`^( *[^\s:"]+:"([^"\\]|\\.)*")* *$`)
	knownKeys     = []string{"path", "query", "header", "cookie", "json", "xml", "form", "default", "validate"}
	// otherFrameworks maps the tag keys of other frameworks to ours. Without a check, they would be ignored in
	// silence.
	otherFrameworks = map[string]string{"binding": "validate", "uri": "path", "param": "path"}
)

// checkTags checks the tags of every struct within t, and reports whether any has validation rules.
func (p *planner) checkTags(t reflect.Type, seen map[reflect.Type]bool) (validates bool) {
	if seen[t] {
		return false
	}
	seen[t] = true
	if t.Kind() != reflect.Struct {
		return p.checkTags(elementOf(t), seen)
	}
	for f := range t.Fields() {
		if f.IsExported() || f.Anonymous {
			validates = p.checkField(t, tags.Of(f)) || validates
			validates = p.checkTags(f.Type, seen) || validates
		}
	}
	return validates
}

// checkField checks the tags of one field, and reports whether it has validation rules. If the validator needs other
// rules than those written, it records them in p.replacedTags.
func (p *planner) checkField(owner reflect.Type, f tags.Field) (validates bool) {
	p.checkTagKeys(f.StructField)
	err := p.wrappers.eachRule(f.Type, f.Rules, func(t reflect.Type, i int) error {
		return p.binder.validator().check(owner, t, f.Rules[i])
	})
	if err != nil {
		p.mistake(f.StructField, fmt.Sprintf("has the rules %q, but %v", f.Rules, err), "Correct the validate tag, or add the rule with app.ValidationRule.")
	}
	tag := p.forValidator(owner, f).String()
	if isOutputOnly(f) || p.isShadowed(owner, f.Name) {
		tag = "-"
	}
	if tag != f.Rules.String() && !f.IsSkipped {
		if p.replacedTags[owner] == nil {
			p.replacedTags[owner] = map[string]string{}
		}
		p.replacedTags[owner][f.Name] = tag
	}
	return f.Rules != nil || f.IsNeverNull()
}

// checkTagKeys reports a malformed tag, and a key that is a typo or belongs to another framework.
func (p *planner) checkTagKeys(f reflect.StructField) {
	if !wellFormedTag.MatchString(string(f.Tag)) {
		p.mistake(f, "has the malformed tag `"+string(f.Tag)+"`", `Write it as key:"value" key:"value".`)
		return
	}
	for _, key := range diag.TagKeys(f.Tag) {
		if slices.Contains(knownKeys, key) {
			continue
		}
		meant := otherFrameworks[key]
		if i := slices.IndexFunc(knownKeys, func(known string) bool { return diag.IsTypo(key, known) }); i >= 0 {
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

// check returns an error if a rule cannot be applied to a field of type t in the struct owner. It tries the
// alternatives one by one, since the validator finds a bad one only when it gets there, and then panics.
func (r *ruleValidator) check(owner, t reflect.Type, rule tags.Rule) error {
	for _, choice := range rule.Choices() {
		if _, isCustom := r.messages[choice.Name]; isCustom {
			continue
		}
		if choice.Text == "" {
			return errors.New("one of them is empty")
		}
		siblings, err := choice.Siblings()
		for _, path := range siblings {
			first, _ := nextPart(path)
			if _, exists := owner.FieldByName(first); !exists {
				return fmt.Errorf("there is no field %s", path)
			}
		}
		if err := cmp.Or(err, r.try(t, choice, choice.NeedsOtherFields())); err != nil {
			return err
		}
	}
	return nil
}

// try runs a rule on the zero value of t, and returns the validator's panic as an error. If needsOwner is set, it
// checks only that the rule exists.
func (r *ruleValidator) try(t reflect.Type, rule tags.Rule, needsOwner bool) error {
	err := diag.Catch(func() error {
		sample := reflect.Zero(t).Interface()
		// For a struct, Var would validate only the fields.
		if needsOwner || t.Kind() == reflect.Struct && !t.ConvertibleTo(timeType) {
			sample = nil // The rule's name is still looked up.
		}
		_ = r.Var(sample, rule.Text) // Whether the sample passes is of no interest.
		return nil
	})
	if panicked, ok := errors.AsType[*diag.Panic](err); ok {
		return fmt.Errorf("%s cannot be applied: %v", rule.Text, strings.TrimSuffix(fmt.Sprint(panicked.Value), " on field ''"))
	}
	return nil
}
