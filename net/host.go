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

// A host is matched as a path whose segments are its labels, by a table of its own with one
// route. So hosts have the same parameters, constraints and round trips as paths.

// hostName is the key under which a whole host is given for a URL.
const hostName = "_host"

// Origin is where a request was sent, or where a link will be followed.
type Origin struct {
	// Scheme is "http" or "https". Host may have a port, which is ignored.
	Scheme, Host string
}

// hostPath returns "/a/example/com" for "A.Example.com:8080", and "" for what is no host name.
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

func hostOf(path string) string { return strings.ReplaceAll(strings.TrimPrefix(path, "/"), "/", ".") }

// From tells the match where its request was sent. It matters only to routes with a host or a scheme.
func (m *Match) From(origin Origin) { m.scheme, m.host = origin.Scheme, hostPath(origin.Host) }

type hostPattern struct {
	*Pattern
	text  string
	table *Table
	// fits is a value because a direct call from the search would be recursive, and move its Match to the heap.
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
		if t.kind == wildcardToken { // it takes one label or more
			if labels.tokens[i].constraint, err = constraint.Compile(".+"); err != nil {
				return nil, err
			}
		}
	}
	return &hostPattern{Pattern: labels, text: text}, nil
}

// compile runs when Where has reached the host's parameters.
func (h *hostPattern) compile(defaults map[string]string) error {
	h.spellings, h.defaults, h.table = nil, map[string]string{}, NewTable(TableOptions{})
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

func (h *hostPattern) value(path, name string) string {
	var m Match
	if !h.match(&m, path) {
		return ""
	}
	return m.Param(name)
}

func (p *Pattern) isConditional() bool { return p.host != nil || p.scheme != "" }

func (p *Pattern) admits(scheme, host string) bool {
	return (p.scheme == "" || p.scheme == scheme) && (p.host == nil || p.host.fits(host))
}

// coversOrigin reports whether p admits every origin that later admits.
func (p *Pattern) coversOrigin(later *Pattern) bool {
	if p.scheme != "" && p.scheme != later.scheme || p.host != nil && later.host == nil {
		return false
	}
	if p.host == nil {
		return true
	}
	for _, hidden := range later.host.spellings {
		covers := func(earlier spelling) bool { return p.host.table.covers(&earlier, &hidden) }
		if !slices.ContainsFunc(p.host.spellings, covers) {
			return false
		}
	}
	return true
}

// sampleOrigin returns an origin that the pattern admits, or most likely does.
func (p *Pattern) sampleOrigin() Origin {
	origin := Origin{Scheme: p.scheme}
	if p.host != nil {
		path, _, _ := p.host.spellings[0].sample()
		origin.Host = hostOf(path)
	}
	return origin
}

// hostFor builds the host of a link. What values lack is taken from the current host, if that fits the pattern.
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

func (p *Pattern) restrict(options Options) (err error) {
	if p.scheme = strings.ToLower(options.Scheme); p.scheme != "" && p.scheme != "http" && p.scheme != "https" {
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
