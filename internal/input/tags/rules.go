package tags

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// NotNull is the rule that lets a member be absent, but not null.
const NotNull = "notnull"

// Rule is one part of a validate tag. For min=3, Name is "min" and Param is "3". In a rule with alternatives, such as
// "ip|hostname", only Text is set.
type Rule struct{ Text, Name, Param string }

// ParseRule parses one part of a validate tag.
func ParseRule(text string) Rule {
	if strings.Contains(text, "|") {
		return Rule{Text: text}
	}
	name, param, _ := strings.Cut(text, "=")
	return Rule{text, name, param}
}

// Choices returns the rule's alternatives, or else the rule itself.
func (r Rule) Choices() Rules { return parseList(r.Text, "|") }

// MapChoices returns the rule with each of its alternatives replaced.
func (r Rule) MapChoices(replace func(Rule) string) Rule {
	var texts []string
	for _, choice := range r.Choices() {
		texts = append(texts, replace(choice))
	}
	return ParseRule(strings.Join(texts, "|"))
}

func (r Rule) startsWith(prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(r.Text, prefix) })
}

// IsOmit reports whether the rule skips those after it when there is no value, as omitempty does.
func (r Rule) IsOmit() bool { return r.startsWith("omit") }

// IsRequired reports whether the rule asks for a value, always or on a condition.
func (r Rule) IsRequired() bool { return r.startsWith("required") }

// IsConditional reports whether other fields decide if there must be a value, as with required_if.
func (r Rule) IsConditional() bool { return r.startsWith("required_", "excluded_", "skip_unless") }

// IsAboutPresence reports whether the rule asks only whether there is a value.
func (r Rule) IsAboutPresence() bool {
	return r.IsOmit() || r.IsConditional() || r.startsWith("required", "isdefault", "structonly", "nostructlevel")
}

// NeedsOtherFields reports whether the rule depends on other fields than its own.
func (r Rule) NeedsOtherFields() bool {
	return r.IsConditional() || slices.ContainsFunc(r.Choices(), func(choice Rule) bool { return strings.Contains(choice.Name, "field") })
}

var word = regexp.MustCompile(`'[^']*'|\S+`)

// Words returns the words of the parameter. One in single quotes may have spaces, and keeps its quotes.
func (r Rule) Words() []string { return word.FindAllString(r.Param, -1) }

// HasPairs reports whether the parameter alternates between fields and values, as in "required_if=Gift true".
func (r Rule) HasPairs() bool {
	return r.IsConditional() && (strings.HasSuffix(r.Name, "_if") || strings.HasSuffix(r.Name, "_unless"))
}

// Siblings returns the paths of the other fields of the same struct that the rule refers to. It returns an error if
// the parameter does not name them properly.
func (r Rule) Siblings() (paths []string, err error) {
	switch words := r.Words(); {
	case !r.NeedsOtherFields() || strings.HasSuffix(r.Name, "csfield"):
		return nil, nil
	case r.HasPairs() && (len(words) == 0 || len(words)%2 != 0):
		return nil, fmt.Errorf("%s needs pairs of a field and a value", r.Name)
	case len(words) == 0:
		return nil, fmt.Errorf("%s needs the name of a field", r.Name)
	}
	r.RenameFields(func(path string) string {
		paths = append(paths, path)
		return path
	})
	return paths, nil
}

// RenameFields returns the rule with each path of a field replaced by the result of rename. A rule with alternatives
// is returned unchanged.
func (r Rule) RenameFields(rename func(path string) string) Rule {
	if r.Name == "" || !r.NeedsOtherFields() {
		return r
	}
	words := r.Words()
	for i, path := range words {
		if i%2 == 0 || !r.HasPairs() {
			words[i] = rename(path)
		}
	}
	param := strings.Join(words, " ")
	return Rule{r.Name + "=" + param, r.Name, param}
}

// Rules are the parts of a validate tag, in order. Those after a dive are for the items of a list or map.
type Rules []Rule

// ParseRules parses a validate tag.
func ParseRules(tag string) Rules {
	if tag == "" {
		return nil
	}
	return parseList(tag, ",")
}

func parseList(text, separator string) (rules Rules) {
	for part := range strings.SplitSeq(text, separator) {
		rules = append(rules, ParseRule(part))
	}
	return slices.Clip(rules)
}

// String returns the rules as a tag.
func (rules Rules) String() string {
	texts := make([]string, len(rules))
	for i, rule := range rules {
		texts[i] = rule.Text
	}
	return strings.Join(texts, ",")
}

// First returns the first rule, or an empty one.
func (rules Rules) First() Rule {
	if len(rules) == 0 {
		return Rule{}
	}
	return rules[0]
}

func (rules Rules) index(names ...string) int {
	return slices.IndexFunc(rules, func(rule Rule) bool { return slices.Contains(names, rule.Name) })
}

// Has reports whether some rule has one of the names.
func (rules Rules) Has(names ...string) bool { return rules.index(names...) >= 0 }

// Except returns the rules for which drops is false.
func (rules Rules) Except(drops func(Rule) bool) Rules {
	return slices.DeleteFunc(slices.Clone(rules), drops)
}

// Without returns the rules that have none of the names.
func (rules Rules) Without(names ...string) Rules {
	return rules.Except(func(rule Rule) bool { return slices.Contains(names, rule.Name) })
}

// Own returns the rules for the value itself.
func (rules Rules) Own() Rules {
	own, _, _ := rules.Split()
	return own
}

// Split returns the rules for the value itself, for its keys and for its items. For
// "min=1,dive,keys,alpha,endkeys,required" those are min=1, alpha and required.
func (rules Rules) Split() (own, keys, items Rules) {
	dive := rules.index("dive")
	if dive < 0 {
		return rules, nil, nil
	}
	own, items = rules[:dive:dive], rules[dive+1:]
	if items.First().Name != "keys" {
		return own, nil, items
	}
	end := items.index("endkeys")
	if end < 0 {
		return own, items[1:], nil
	}
	return own, items[1:end:end], items[end+1:]
}

// RefusesNil reports whether a nil pointer breaks the rules, whatever the other fields hold.
func (rules Rules) RefusesNil() bool {
	first := rules.Except(Rule.IsConditional).First()
	return first.Text != "" && !first.IsOmit() && first.Name != "isdefault"
}
