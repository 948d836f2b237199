package net

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/constraint"
)

// A host is matched as a path whose segments are its labels: the pattern @tenant.example.com becomes
// /@tenant/example/com. Each host pattern has a table of its own with that one route, so hosts share the
// code for parameters, constraints and verified links with paths.

// hostName is the key in Params that holds a whole host.
const hostName = "_host"

// Origin is where a request was sent, or where a link will be followed.
type Origin struct {
	// Scheme is "http" or "https". Host may have a port, which is ignored.
	Scheme, Host string
}

// hostPath converts a host to a path: "A.Example.com:8080" becomes "/a/example/com". It returns "" for an
// invalid host name.
func hostPath(host string) string {
	if name, port, hasPort := strings.Cut(host, ":"); hasPort && strings.Trim(port, "0123456789") == "" {
		host = name
	}
	host = strings.TrimSuffix(host, ".")
	if !isHostText(host) || len(host) > 253 || slices.Contains(strings.Split(host, "."), "") {
		return ""
	}
	return "/" + strings.ReplaceAll(strings.ToLower(host), ".", "/")
}

func isHostText(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > 'z' || !isNameRune(r) && r != '-' && r != '.' })
}

// hostOf is the inverse of hostPath.
func hostOf(path string) string { return strings.ReplaceAll(strings.TrimPrefix(path, "/"), "/", ".") }

// From sets the origin of the request, before a search. It matters only to routes with a host or a scheme.
func (m *Match) From(origin Origin) { m.scheme, m.host = origin.Scheme, hostPath(origin.Host) }

type hostPattern struct {
	*Pattern
	text  string
	table *Table
	// fits reports whether a host matches. It is a function value because a direct call from the search
	// would be recursive, and escape analysis would then move the Match that it uses to the heap.
	fits func(path string) bool
}

func parseHost(text string) (*hostPattern, error) {
	const advice = `Write it as in "example.com", "@tenant.example.com" or "*.example.com": no scheme, no port, and ASCII only.`
	labels, err := Parse("/"+strings.ReplaceAll(text, ".", "/"), Options{})
	if err != nil || strings.Contains(text, "/") || strings.Trim(text, ". ") == "" {
		return nil, diag.Errorf("the host %q cannot be read.", text).Fix(advice + " Put a constraint with a dot into Where.")
	}
	for i, t := range labels.tokens {
		// An IPv6 address in its brackets would be read as a constraint without a name.
		if t.kind == textToken && !isHostText(t.text) || t.kind == wildcardToken && i != 1 || t.kind == paramToken && t.text == "" {
			return nil, diag.Errorf("no request has a host like %q.", text).Fix(advice)
		}
		if t.kind == textToken {
			labels.tokens[i].text = strings.ToLower(t.text)
		}
		if t.kind == wildcardToken { // It must match at least one label.
			if labels.tokens[i].constraint, err = constraint.Compile(".+"); err != nil {
				return nil, err
			}
		}
	}
	return &hostPattern{Pattern: labels, text: text}, nil
}

// compile builds the host's variants and table. It must run after Options.Where has been applied.
func (h *hostPattern) compile(defaults map[string]string) error {
	h.variants, h.defaults, h.table = nil, map[string]string{}, NewTable(TableOptions{})
	for _, name := range h.params {
		if value, ok := defaults[name]; ok {
			h.defaults[name] = value
		}
	}
	if err := h.expand(); err != nil {
		return err
	}
	h.fits = func(path string) bool { return h.match(new(Match), path) }
	_, err := h.table.Add(Route{Pattern: h.Pattern})
	return err
}

func (h *hostPattern) match(into *Match, path string) bool {
	return path != "" && h.table.find(into, methodGet, &url.URL{Path: path}) == Found
}

// value returns a parameter of a host, which is in the form that hostPath returns.
func (h *hostPattern) value(path, name string) string {
	var m Match
	if !h.match(&m, path) {
		return ""
	}
	return m.Param(name)
}

// isConditional reports whether the pattern is restricted to a host or a scheme.
func (p *Pattern) isConditional() bool { return p.host != nil || p.scheme != "" }

func (p *Pattern) matchesOrigin(scheme, host string) bool {
	return (p.scheme == "" || p.scheme == scheme) && (p.host == nil || p.host.fits(host))
}

// coversOrigin reports whether p is certain to match every origin that later matches.
func (p *Pattern) coversOrigin(later *Pattern) bool {
	if p.scheme != "" && p.scheme != later.scheme || p.host != nil && later.host == nil {
		return false
	}
	if p.host == nil {
		return true
	}
	for _, hidden := range later.host.variants {
		covers := func(earlier variant) bool { return p.host.table.covers(&earlier, &hidden) }
		if !slices.ContainsFunc(p.host.variants, covers) {
			return false
		}
	}
	return true
}

// sampleOrigin returns an origin that the pattern is likely, but not certain, to match.
func (p *Pattern) sampleOrigin() Origin {
	origin := Origin{Scheme: p.scheme}
	if p.host != nil {
		path, _, _ := p.host.variants[0].sample()
		origin.Host = hostOf(path)
	}
	return origin
}

// hostFor builds the host of a link. Missing values are taken from the current host, if that matches the
// pattern.
func (h *hostPattern) hostFor(values map[string]string, current string) (string, error) {
	current = hostPath(cmp.Or(values[hostName], current))
	var m Match
	fits, params := h.match(&m, current), Params{}
	if !fits && (values[hostName] != "" || h.wildcard) {
		return "", fmt.Errorf("%q must be a host that fits %s", hostName, h.text)
	}
	for _, name := range h.Names() {
		if value, given := values[name]; given && name != wildcardName {
			params[name] = value
		} else if fits {
			params[name] = m.Param(name)
		}
	}
	link, err := h.table.URL(0, params, Origin{})
	if err != nil {
		return "", fmt.Errorf("in the host %s, %w", h.text, err)
	}
	if host := hostOf(link.Path); hostPath(host) == link.Path && link.EscapedPath() == link.Path {
		return host, nil
	}
	return "", errors.New("a value in a host is one label of lower-case letters, digits and dashes")
}

// Host returns the pattern of the route's host, or "".
func (p *Pattern) Host() string {
	if p.host == nil {
		return ""
	}
	return p.host.text
}

// Scheme returns the route's scheme, or "".
func (p *Pattern) Scheme() string { return p.scheme }

// restrict sets the pattern's scheme and host from options.
func (p *Pattern) restrict(options Options) (err error) {
	p.scheme = strings.ToLower(options.Scheme)
	if p.scheme != "" && p.scheme != "http" && p.scheme != "https" {
		return diag.Errorf("no request has the scheme %q.", options.Scheme).Fix(`Write "http" or "https".`)
	}
	if options.Host == "" {
		return nil
	}
	if p.host, err = parseHost(options.Host); err != nil {
		return err
	}
	for _, name := range p.host.params {
		if slices.Contains(p.params, name) {
			return diag.Errorf("the name @%s is used in both the host and the path.", name).Fix("Rename one of them.")
		}
	}
	return nil
}
