package openapi

import (
	"regexp"
	"slices"
)

// These patterns match the syntax that RE2 shares with ECMAScript in its Unicode mode, in which JSON Schema reads a pattern.
const (
	sharedEscape = `\\[dDwWtnrfv^$\\.*+?()[\]{}|/]|\\x[[:xdigit:]]{2}`
	sharedClass  = `\[\^?(?:` + sharedEscape + `|\\-|[^\\[\]])+\]`
)

var (
	sharedToken = regexp.MustCompile(sharedEscape + `|\\[bB]|` + sharedClass + `|\{\d+(?:,\d*)?\}|\(\?.|[^\\[\]{}]`)
	// oddToken finds flags, named groups, a class that ECMAScript ends early, and a range from or to a class.
	oddToken = regexp.MustCompile(`^\(\?[^:]|^\[\^\]|^\[.*(?:\\[dDwW]-[^\]]|[^[^]-\\[dDwW])`)
)

// anchoredPattern returns a constraint as a schema's pattern, unless ECMAScript would read it otherwise.
func anchoredPattern(constraint string) (string, bool) {
	isShared := sharedToken.ReplaceAllString(constraint, "") == "" &&
		!slices.ContainsFunc(sharedToken.FindAllString(constraint, -1), oddToken.MatchString)
	return "^(?:" + constraint + ")$", isShared && constraint != ""
}
