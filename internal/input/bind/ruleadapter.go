package bind

// The validator does not get validate tags as they are written, because some rules are implied. They are rewritten in
// two steps:
//
//   - rulesOf adds omitnil where a value may be left out. On an Optional[int], "min=1" becomes "omitnil,min=1".
//     OpenAPI describes these rules.
//   - forValidator adds what only the validator needs: a dive into a list of structs, the exact comparisons of
//     decimals, and an alternative that lets gtfield pass if the other field has no value.

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
)

// ruleAdapter works out which rules apply to the fields of one input.
type ruleAdapter struct {
	binder   *Binder
	wrappers wrapperSet
	// adapted caches the results of forValidator, which each source asks for again. Only planning and Warnings use it,
	// so requests never touch it.
	adapted map[fieldID]tags.Rules
}

var (
	omitNil  = tags.ParseRule("omitnil")
	required = tags.ParseRule("required")
	dive     = tags.ParseRule("dive")
)

// isOutputOnly reports whether a field is read-only, and is not filled from outside the body either. Its rules then
// describe responses, and are not applied to requests.
func isOutputOnly(f tags.Field) bool { return f.IsReadOnly() && !hasNonBodySource(f.StructField) }

// rulesOf returns the rules for a value of type t, with omitnil wherever a value may be left out.
func (a ruleAdapter) rulesOf(t reflect.Type, written tags.Rules) tags.Rules {
	own, _, items := written.Split()
	level := written[:len(written)-len(items)] // It ends with the dive, and the rules for keys.
	inner, isWrapped := a.wrappers.valueType(t)
	isNilable := t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface
	isOptional := isWrapped || a.hasNotNull(own) || isNilable && own.First().IsConditional()
	i := slices.IndexFunc(level, func(rule tags.Rule) bool { return !rule.IsAboutPresence() })
	if isOptional && i >= 0 {
		level = slices.Concat(level[:i], tags.Rules{omitNil}, level[i:])
		if own[i:].Has("required") && !own.First().IsOmit() {
			level = slices.Insert(level, 0, required)
		}
	}
	if len(items) == 0 {
		return level
	}
	return slices.Concat(level, a.rulesOf(elementOf(inner), items))
}

// hasNotNull reports whether the rules have notnull. A program may have a rule of its own by that name.
func (a ruleAdapter) hasNotNull(own tags.Rules) bool {
	return own.Has(tags.NotNull) && !a.binder.isUserRule(tags.ParseRule(tags.NotNull))
}

// forValidator returns the rules that the validator gets for a field of a struct. They must not be changed.
func (a ruleAdapter) forValidator(owner reflect.Type, f tags.Field) tags.Rules {
	key := fieldID{owner, f.Name}
	rules, isKnown := a.adapted[key]
	if !isKnown {
		rules = a.adaptAll(owner, f)
		a.adapted[key] = rules
	}
	return rules
}

// adaptAll computes the result of forValidator.
func (a ruleAdapter) adaptAll(owner reflect.Type, f tags.Field) tags.Rules {
	rules := slices.Clone(a.rulesOf(f.Type, f.Rules))
	_ = a.wrappers.eachRule(f.Type, rules, func(t reflect.Type, i int) error { // checkTags reports its errors.
		rules[i] = rules[i].MapChoices(func(choice tags.Rule) string { return a.adapt(owner, t, choice) })
		return nil
	})
	t, _ := a.wrappers.valueType(f.Type)
	for range len(rules) - len(rules.Without("dive")) {
		t, _ = a.wrappers.valueType(elementOf(t))
	}
	return append(rules, a.missingDives(t)...)
}

// missingDives returns the rules that lead the validator to the structs in a list or map, or nil if t holds none.
// Without a dive, the validator would skip those structs in silence.
func (a ruleAdapter) missingDives(t reflect.Type) (rules tags.Rules) {
	for elementOf(t) != t && len(rules) < maxDepth {
		t, _ = a.wrappers.valueType(elementOf(t))
		rules = append(rules, omitNil, dive)
	}
	if t.Kind() != reflect.Struct || t == timeType || t == fileType.Elem() {
		return nil
	}
	return rules
}

// orderRules compare a field with another. They should pass if the other has no value.
var orderRules = []string{"gtfield", "gtefield", "ltfield", "ltefield"}

// absentRule is the alternative that is added to each of orderRules to that end. isAbsent implements it.
const absentRule = "absent:field"

func isAbsent(f validator.FieldLevel) bool {
	_, kind, _, isFound := f.GetStructFieldOK2()
	return !isFound || kind == reflect.Pointer || kind == reflect.Interface
}

// adapt returns one rule for a value of type t as the validator needs it. asWritten reverses this.
func (a ruleAdapter) adapt(owner, t reflect.Type, rule tags.Rule) string {
	if !a.binder.isUserRule(rule) && !strings.HasSuffix(rule.Name, "csfield") {
		rule = rule.RenameFields(func(path string) string { return throughEmbedded(owner, path) })
	}
	text := rule.Text
	if IsDecimal(t) {
		text = forDecimal(rule)
	}
	if slices.Contains(orderRules, rule.Name) && !a.binder.isUserRule(rule) {
		return absentRule + "=" + rule.Param + "|" + text
	}
	return text
}

// asWritten returns the rule that a value has broken, or all of its alternatives, as the user wrote them.
func asWritten(fieldErr validator.FieldError) tags.Rules {
	text := strings.ReplaceAll(fieldErr.Tag(), decimalMark, "")
	if text == absentRule { // The value was nil, which fails at the first alternative.
		return tags.Rules{required}
	}
	if !strings.Contains(text, "|") {
		return tags.Rules{{Text: text, Name: text, Param: fieldErr.Param()}}
	}
	return tags.ParseRule(text).Choices().Without(absentRule)
}

// throughEmbedded prefixes the path of a promoted field with the embedded pointers that lead to it. The validator
// panics on a nil embedded pointer that the path does not name.
func throughEmbedded(owner reflect.Type, path string) string {
	first, _ := nextPart(path)
	f, _ := owner.FieldByName(first)
	for depth := len(f.Index) - 1; depth > 0; depth-- {
		if embedded := owner.FieldByIndex(f.Index[:depth]); embedded.Type.Kind() == reflect.Pointer {
			path = embedded.Name + "." + path
		}
	}
	return path
}

// refusesAbsence reports whether a field breaks its rules if nothing is sent for it. Rules that depend on other fields
// or on the user's code are not considered.
func (a ruleAdapter) refusesAbsence(f tags.Field) bool {
	rules := a.rulesOf(f.Type, f.Rules)
	if kind := f.Type.Kind(); kind == reflect.Pointer || kind == reflect.Interface || a.wrappers[f.Type] != nil {
		return rules.RefusesNil()
	}
	own := rules.Own().Except(a.needsContext)
	if len(own) == 0 {
		return false
	}
	for i, rule := range own {
		own[i] = rule.MapChoices(func(choice tags.Rule) string { return a.adapt(nil, f.Type, choice) })
	}
	// The value is made a field, since the validator passes over the rules of a bare struct.
	tag := fmt.Sprintf("validate:%q", own.String()+",structonly")
	zero := reflect.Zero(reflect.StructOf([]reflect.StructField{{Name: "Value", Type: f.Type, Tag: reflect.StructTag(tag)}}))
	return diag.Catch(func() error { return a.binder.validator().Struct(zero.Interface()) }) != nil
}

// needsContext reports whether a rule needs another field or the user's code.
func (a ruleAdapter) needsContext(rule tags.Rule) bool {
	return rule.NeedsOtherFields() || a.binder.isUserRule(rule)
}

// rejectsZero reports whether a struct has a rule that its zero value breaks, or may break.
func (a ruleAdapter) rejectsZero(t reflect.Type) bool {
	return slices.ContainsFunc(reflect.VisibleFields(t), func(member reflect.StructField) bool {
		f := tags.Of(member)
		isStruct := f.Type.Kind() == reflect.Struct && wrapperOf(f.Type) == nil
		switch {
		case !f.IsExported() || f.IsSkipped || isOutputOnly(f) || f.Rules.First().IsOmit():
			return false
		case isStruct && a.rejectsZero(f.Type):
			return true
		}
		return f.Rules.First().IsRequired() || slices.ContainsFunc(f.Rules, a.binder.isUserRule) || a.refusesAbsence(f)
	})
}
