package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"
)

// lens holds the wrappers through which an input's rules look at their values.
type lens map[reflect.Type]*wrapper

// lensFor leaves out another library's wrapper if some rule is written for the wrapper itself.
func (b *Binder) lensFor(t reflect.Type) lens {
	l := lens{}
	var ruled []reflect.StructField
	eachType(t, map[reflect.Type]bool{}, func(t reflect.Type) {
		if w := wrapperOf(t); w != nil {
			l[t] = w
		} else if t.Kind() == reflect.Struct {
			ruled = slices.AppendSeq(ruled, t.Fields())
		}
	})
	for _, f := range ruled {
		held, tag := f.Type, f.Tag.Get("validate")
		for depth := 0; l[held] == nil && depth < maxDepth; depth++ {
			held = elementOf(held)
		}
		isEntered := func(other reflect.StructField) bool { return strings.Contains(other.Tag.Get("validate"), f.Name+".") } // as by eqfield=A.Value
		if w := l[held]; w != nil && !w.isFilled && (tag != "" && tag != "-" && !b.suitsValue(l, f.Type, tag) || slices.ContainsFunc(ruled, isEntered)) {
			delete(l, held)
		}
	}
	return l
}

func eachType(t reflect.Type, seen map[reflect.Type]bool, visit func(reflect.Type)) {
	if seen[t] {
		return
	}
	seen[t] = true
	if visit(t); t.Kind() != reflect.Struct {
		eachType(elementOf(t), seen, visit)
		return
	}
	for f := range t.Fields() {
		if f.IsExported() || f.Anonymous {
			eachType(f.Type, seen, visit)
		}
	}
}

func (b *Binder) suitsValue(l lens, t reflect.Type, tag string) bool {
	return l.eachRule(t, tag, func(t reflect.Type, choices string) error {
		if slices.ContainsFunc(strings.Split(choices, "|"), b.isUsers) {
			return errUsersRule
		}
		return b.rules().try(t, choices, strings.Contains(choices, "field") || isAboutPresence(choices))
	}) == nil
}

// isUsers reports whether a rule is the user's code.
func (b *Binder) isUsers(rule string) bool {
	name, _, _ := strings.Cut(rule, "=")
	return name == "validateFn" || slices.ContainsFunc(b.custom, func(own Rule) bool { return own.Name == name })
}

// presenceRules ask only whether there is a value.
var presenceRules = []string{"required", "excluded", "omit", "isdefault", "skip_unless", "structonly", "nostructlevel"}

func isAboutPresence(rule string) bool {
	return slices.ContainsFunc(presenceRules, func(prefix string) bool { return strings.HasPrefix(rule, prefix) })
}

func (l lens) register(v *validator.Validate) {
	for t, w := range l {
		v.RegisterCustomTypeFunc(w.unwrap, reflect.Zero(t).Interface())
	}
}

// through gives the type that rules judge: what is behind pointers and wrappers.
func (l lens) through(t reflect.Type) (judged reflect.Type, isWrapped bool) {
	for range maxDepth {
		if w := l[t]; w != nil {
			t, isWrapped = w.inner, true
		} else if t.Kind() == reflect.Pointer {
			t = t.Elem()
		} else {
			break
		}
	}
	return t, isWrapped
}

// tagOf gives a field's rules as the validator needs them. A wrapper without a value skips all but those
// about presence, a decimal is compared exactly, and the structs in a list or map are reached.
func (l lens) tagOf(f reflect.StructField) string {
	tag := f.Tag.Get("validate")
	if tag == "-" || isUnfilled(f) {
		return "-"
	}
	var rules []string
	t, mayLack := l.through(f.Type)
	if own, _, _ := strings.Cut(tag, "dive"); mayLack && slices.Index(strings.Split(own, ","), "required") > 0 && !strings.HasPrefix(tag, "omit") {
		rules = append(rules, "required")
	}
	inKeys := false
	for rule := range strings.SplitSeq(tag, ",") {
		if mayLack && !inKeys && rule != "" && rule != "keys" && !isAboutPresence(rule) {
			rules, mayLack = append(rules, "omitnil"), false
		}
		switch {
		case tag == "":
			continue
		case rule == "dive":
			t, mayLack = l.through(elementOf(t))
		case rule == "keys" || rule == "endkeys":
			inKeys = rule == "keys"
		case !inKeys && IsDecimal(t):
			rule = forDecimal(rule)
		}
		rules = append(rules, rule)
	}
	return strings.Join(append(rules, l.missingDives(t)...), ",")
}

// missingDives lead to the structs in a list or map. Without them, the validator would pass over those in silence.
func (l lens) missingDives(t reflect.Type) (rules []string) {
	for elementOf(t) != t && len(rules) < maxDepth {
		t, _ = l.through(elementOf(t))
		rules = append(rules, "omitnil", "dive")
	}
	if t.Kind() != reflect.Struct || t == timeType || t == fileType.Elem() {
		return nil
	}
	return rules
}
