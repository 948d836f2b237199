package net

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/constraint"
)

// maxParams limits a pattern's parameters, so that a Match can hold their offsets without allocating.
const maxParams = 32

// Pattern is a parsed route pattern. It is immutable.
type Pattern struct {
	methods  []string
	path     string // including the prefix
	tokens   []token
	params   []string          // names of the path's parameters, in order
	wildcard bool              // whether the path has a *
	defaults map[string]string // including the fixed values
	fixed    []string          // names of Options.Fixed
	variants []variant         // in order of preference

	host        *hostPattern
	scheme      string
	extensions  []string
	endsInSlash bool // whether generated URLs end in a slash
}

// Options are the parts of a route that are not written in its pattern.
type Options struct {
	// Prefix is the pattern of the enclosing groups.
	Prefix string
	// Where constrains parameters by name.
	Where map[string]string
	// Defaults are the values of parameters that a request leaves out.
	Defaults map[string]string
	// Fixed replaces parameters by literals. They can still be read, as fixed values.
	Fixed map[string]string
	// Host is a pattern such as "@tenant.example.com" or "*.example.com", and Scheme "http" or "https".
	Host, Scheme string
	// Extensions are the optional file extensions of the path, without their dot.
	Extensions []string
	// Suffix is a text in which a path without an extension must end.
	Suffix string
}

// Parse parses a pattern of the form "[METHOD|METHOD ]path". Without a method, it matches every method. An
// error underlines the faulty part and says how to fix it.
//
// A path is made of these forms:
//   - /users/@id has a parameter, which matches one non-empty segment. A name consists of letters, digits
//     and underscores.
//   - /@id:[0-9]{3} has a constraint: an RE2 expression that must match the whole decoded value. It ends at
//     "/", at "(/", or at a ")" that it did not open, so it may hold groups and alternatives. RE2 has no
//     lookaround or backreferences, which lets it match in linear time.
//   - /blog/@id-@slug and /@name.json divide a segment. Parameters are greedy from the left, so "1-a-b"
//     yields "1-a" and "b". Constrain such a parameter with [Options].Where.
//   - /blog(/@year(/@month)) has optional groups, which may be nested or side by side. They are taken from
//     the left whenever they match. Together they may yield at most 64 variants of the path.
//   - /blog/*, /v2/*/tags and * have a wildcard, which matches zero or more segments and keeps a trailing
//     slash. A pattern has at most one, and it is a whole segment. Nothing else matches across a slash.
//   - /files/@path:.+ has a named wildcard: a last parameter whose constraint is exactly .+ or .*.
//   - /user/[0-9]+ has an unnamed constraint: a segment without a parameter that holds [, \d, \w or \s.
//   - Anything else, such as /c++, /a.b or /jobs:run, is literal text. A backslash escapes the next
//     character, as in /\@me and /jobs/@id\:cancel.
func Parse(text string, options Options) (*Pattern, error) {
	methods, path, err := splitMethods(strings.TrimSpace(text))
	if err != nil {
		return nil, err
	}
	p := &Pattern{methods: methods, defaults: options.Defaults}
	if p.path, err = joinPath(options.Prefix, path); err != nil {
		return nil, err
	}
	if strings.Contains(p.path, "\x00") || !utf8.ValidString(p.path) {
		return nil, diag.Errorf("a request with a NUL or invalid UTF-8 is always refused.").Fix("Remove it from %q.", p.path)
	}
	if p.tokens, err = scan(p.path); err != nil {
		return nil, err
	}
	if err := cmp.Or(p.collectParams(), p.restrict(options)); err != nil {
		return nil, err
	}
	if err := errors.Join(p.constrain(options.Where), p.checkDefaults()); err != nil {
		return nil, err
	}
	if len(options.Fixed) > 0 {
		return p.withFixed(options)
	}
	if err := p.compile(options); err != nil {
		return nil, err
	}
	return p, nil
}

// compile builds the variants of the path and of the host. All constraints must be in place by then.
func (p *Pattern) compile(options Options) error {
	if err := p.findNamedWildcard(); err != nil {
		return err
	}
	if err := p.expand(); err != nil {
		return err
	}
	if p.host != nil {
		if err := p.host.compile(p.defaults); err != nil {
			return err
		}
	}
	return p.addSuffixes(options)
}

// Methods returns the methods that the pattern names. A pattern that names none matches every method.
func (p *Pattern) Methods() []string { return slices.Clone(p.methods) }

// Path returns the pattern without its methods, and with its prefix.
func (p *Pattern) Path() string { return p.path }

// String returns the pattern with its methods and its prefix.
func (p *Pattern) String() string {
	if len(p.methods) == 0 {
		return p.path
	}
	return strings.Join(p.methods, "|") + " " + p.path
}

// Params lists the names of the path's parameters, in order.
func (p *Pattern) Params() []string { return slices.Clone(p.params) }

// HostParams lists the names of the host's parameters.
func (p *Pattern) HostParams() []string {
	if p.host == nil {
		return nil
	}
	return p.host.Params()
}

// Extras returns the names that a handler may take by position after those of [Pattern.Params]: first "*"
// if there is an unnamed wildcard, and then the defaults whose names are not in the pattern, sorted.
func (p *Pattern) Extras() (names []string) {
	if p.wildcard {
		names = append(names, wildcardName)
	}
	if len(p.defaults) == 0 {
		return names
	}
	for _, name := range slices.Sorted(maps.Keys(p.defaults)) {
		if p.param(name) == nil && !slices.Contains(p.fixed, name) {
			names = append(names, name)
		}
	}
	return names
}

// Fixed lists the names of Options.Fixed.
func (p *Pattern) Fixed() []string { return slices.Clone(p.fixed) }

// Names returns every name under which a match of the pattern has a value.
func (p *Pattern) Names() []string {
	return slices.Concat(p.params, p.Extras(), p.HostParams(), p.fixed)
}

// Defaults returns the defaults and the fixed values, by name.
func (p *Pattern) Defaults() map[string]string { return maps.Clone(p.defaults) }

// Extensions lists the extensions that the path may end in.
func (p *Pattern) Extensions() []string { return slices.Clone(p.extensions) }

// Has reports whether the pattern has a parameter or a default of that name. The wildcard's name is "*".
func (p *Pattern) Has(name string) bool {
	_, hasDefault := p.defaults[name]
	return hasDefault || p.param(name) != nil
}

// Constraint returns the expression that restricts a parameter, or "".
func (p *Pattern) Constraint(name string) string {
	if param := p.param(name); param != nil && param.constraint != nil {
		return param.constraint.String()
	}
	return ""
}

// param returns the token of the named parameter in the path or the host, or nil.
func (p *Pattern) param(name string) *token {
	for i := range p.tokens {
		if t := &p.tokens[i]; t.isNamed() && t.text == name {
			return t
		}
	}
	if p.host != nil && name != wildcardName {
		return p.host.param(name)
	}
	return nil
}

func (t token) isNamed() bool {
	return (t.kind == paramToken || t.kind == wildcardToken) && t.text != ""
}

// joinPath appends a route's path to the prefix of its groups.
func joinPath(prefix, path string) (string, error) {
	if prefix != "" && !startsPath(prefix) {
		return "", syntaxError(prefix, 0, 0, "a prefix starts with /, (/ or *", "Write /"+prefix)
	}
	if strings.HasPrefix(path, "*") && prefix != "" {
		path = "/" + path
	}
	if method, rest, _ := strings.Cut(path, " "); isMethodList(method) && startsPath(rest) {
		return "", syntaxError(path, 0, len(method), "the method is given twice", "Write "+rest+", or use Route")
	}
	if !startsPath(path) && (path != "" || prefix == "") {
		return "", syntaxError(path, 0, 0, "a path starts with /, (/ or *", "Write /"+path)
	}
	if path == "/" && prefix != "" {
		return prefix, nil
	}
	if joined := strings.TrimRight(prefix, "/") + path; joined != "" {
		return joined, nil
	}
	return "/", nil
}

func startsPath(text string) bool {
	return strings.HasPrefix(text, "/") || strings.HasPrefix(text, "(/") || strings.HasPrefix(text, "*")
}

// errorAt returns a syntax error that underlines t.
func (p *Pattern) errorAt(t token, problem, fix string) error {
	return syntaxError(p.path, t.from, t.to, problem, fix)
}

// collectParams sets p.params and p.wildcard from the tokens.
func (p *Pattern) collectParams() error {
	captures := 0
	for _, t := range p.tokens {
		switch {
		case t.kind != paramToken && t.kind != wildcardToken:
			continue
		case t.kind == wildcardToken && p.wildcard:
			return p.errorAt(t, "a pattern has at most one wildcard", "Use a parameter for one of them.")
		case t.kind == wildcardToken:
			p.wildcard = true
		case slices.Contains(p.params, t.text):
			return p.errorAt(t, "the name @"+t.text+" is used twice", "Rename one of them.")
		case t.text != "":
			p.params = append(p.params, t.text)
		}
		captures++
		if captures > maxParams {
			return p.errorAt(t, "a pattern has at most 32 parameters", "Keep the first 31, and take the rest with a wildcard.")
		}
	}
	return nil
}

// constrain applies Options.Where, replacing any constraint written in the pattern.
func (p *Pattern) constrain(where map[string]string) error {
	if len(where) == 0 {
		return nil
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(where)) {
		param := p.param(name)
		compiled, err := constraint.Compile(where[name])
		switch {
		case param == nil || param.kind != paramToken:
			errs = append(errs, diag.Errorf("Where names @%s, which the pattern lacks.", name).
				Fix("%s", diag.Suggest(name, p.params, "Add the parameter, or remove the call.")))
		case err != nil:
			errs = append(errs, syntaxError(where[name], 0, len(where[name]), err.Error(), regexpAdvice))
		case where[name] == "":
			errs = append(errs, p.errorAt(*param, "Where sets an empty constraint for @"+name, "Remove the call."))
		default:
			param.constraint = compiled
		}
	}
	return errors.Join(errs...)
}

func (p *Pattern) checkDefaults() error {
	if len(p.defaults) == 0 {
		return nil
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(p.defaults)) {
		value, param := p.defaults[name], p.param(name)
		if param != nil && value != "" && !param.constraint.Match(value) {
			errs = append(errs, diag.Errorf("the default %q of @%s breaks its constraint %s.", value, name, param.constraint).
				Fix("Change the default, or the constraint."))
		}
	}
	return errors.Join(errs...)
}

// findNamedWildcard turns a last, whole-segment parameter constrained by .+ or .* into a wildcard.
func (p *Pattern) findNamedWildcard() error {
	last := len(p.tokens) - 1
	for last > 0 && (p.tokens[last].kind == closeToken || p.tokens[last].kind == slashToken) {
		last--
	}
	t := &p.tokens[last]
	if t.kind != paramToken || t.constraint == nil {
		return nil
	}
	if source := t.constraint.String(); source != ".+" && source != ".*" {
		return nil
	}
	if before := strings.TrimRight(p.path[:t.from], "("); !strings.HasSuffix(before, "/") {
		return nil
	}
	if p.wildcard {
		return p.errorAt(*t, "a pattern has at most one wildcard", "Remove the constraint, or the * with its slash.")
	}
	t.kind = wildcardToken
	return nil
}

// needsValue reports whether a wildcard must take at least one segment.
func (t token) needsValue() bool { return t.constraint != nil && t.constraint.String() == ".+" }

func isMethodList(text string) bool {
	return text != "" && strings.Trim(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ|") == ""
}
