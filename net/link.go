package net

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// URL builds the shortest URL that leads to a route with exactly these values. It proves
// that by searching the table for it, so a URL that an earlier route would take is an error.
// It has a scheme or a host, without a port, only if the route asks for one; otherwise
// the search takes them from the origin given, where the link will be followed.
func (t *Table) URL(route int, params Params, from Origin) (*url.URL, error) {
	p := t.routes[route].Pattern
	values, err := p.sortParams(params)
	if err != nil {
		return nil, err
	}
	if err := p.checkValues(values.path); err != nil {
		return nil, err
	}
	var to Origin
	if to.Scheme = p.scheme; p.host != nil {
		if to.Host, err = p.host.hostFor(values.host, from.Host); err != nil {
			return nil, err
		}
	}
	link, err := t.shortestPath(route, values, Origin{cmp.Or(to.Scheme, from.Scheme), cmp.Or(to.Host, from.Host)})
	if err != nil {
		return nil, err
	}
	link.Scheme, link.Host, link.RawQuery, link.Fragment = to.Scheme, to.Host, values.query.Encode(), values.fragment
	return link, nil
}

func (t *Table) shortestPath(route int, values linkValues, at Origin) (*url.URL, error) {
	p := t.routes[route].Pattern
	var unfit, unfaithful error
	for _, spelt := range p.shortestFirst() {
		if spelt.extension != values.extension || !p.hasPlaceFor(spelt, values.path) {
			continue
		}
		link, err := t.write(p, spelt, values)
		if err != nil {
			unfit = cmp.Or(unfit, err)
			continue
		}
		if err := t.comesBack(route, link, values, at); err != nil {
			unfaithful = cmp.Or(unfaithful, err)
			continue
		}
		return link, nil
	}
	return nil, cmp.Or(unfaithful, unfit, errors.New("the root path cannot have an extension"))
}

// Required lists the parameters that every URL of the pattern holds.
func (p *Pattern) Required() []string {
	shortest := p.spellings[len(p.spellings)-1]
	return slices.DeleteFunc(slices.Clone(shortest.names), func(name string) bool { return name == "" || name == wildcardName })
}

func (p *Pattern) checkValues(values map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch value, param := values[name], p.param(name); {
		case value == "":
		case param == nil && value != p.defaults[name]:
			return fmt.Errorf("%s is always %q on this route, not %q", name, p.defaults[name], value)
		case param != nil && param.kind == paramToken && !param.constraint.Match(value):
			return fmt.Errorf("the value %q of @%s breaks its constraint %s", value, name, param.constraint)
		}
	}
	return nil
}

func (p *Pattern) shortestFirst() []*spelling {
	var sorted []*spelling
	for i := range slices.Backward(p.spellings) {
		sorted = append(sorted, &p.spellings[i])
	}
	slices.SortStableFunc(sorted, func(a, b *spelling) int {
		return cmp.Or(len(a.names)-len(b.names), len(a.segments)-len(b.segments))
	})
	return sorted
}

// hasPlaceFor reports whether a spelling holds every value that differs from its default.
func (p *Pattern) hasPlaceFor(s *spelling, values map[string]string) bool {
	for name, value := range values {
		if value != "" && value != p.defaults[name] && !slices.Contains(s.names, name) {
			return false
		}
	}
	return true
}

func (t *Table) write(p *Pattern, s *spelling, values linkValues) (*url.URL, error) {
	segments := slices.Clone(t.base)
	for i, seg := range s.segments {
		if i == s.wildcard && values.path[seg[0].text] != "" {
			segments = append(segments, values.wildcard...)
			segments[len(segments)-1] += s.suffix
			continue
		}
		text, err := p.writeSegment(seg, values.path)
		switch {
		case err != nil:
			return nil, err
		case text != "" && i == s.wildcard:
			segments = append(segments, strings.Split(text+s.suffix, "/")...)
		case text != "":
			segments = append(segments, text)
		case s.suffix != "":
			return nil, fmt.Errorf("the value of @%s is missing", seg[0].text)
		}
	}
	// A slash after a last wildcard would become part of its value.
	isRoot := len(segments) == len(t.base)
	endsInValue := s.wildcard >= 0 && len(s.tail()) == 0 && s.suffix == "" && len(segments) > len(t.base)+s.wildcard
	if len(segments) > 0 && (isRoot || p.endsInSlash && s.extension == "" && !endsInValue) {
		segments = append(segments, "")
	}
	return pathURL(segments), nil
}

func (p *Pattern) writeSegment(seg segment, values map[string]string) (string, error) {
	var text strings.Builder
	for _, piece := range seg {
		value := piece.text
		if piece.kind != textToken {
			value = cmp.Or(values[piece.text], p.defaults[piece.text])
		}
		switch {
		case piece.text == "":
			return "", fmt.Errorf("the constraint %s has no name, so no value can be given for it", piece.constraint)
		case value == "" && (piece.kind == paramToken || piece.needsValue()):
			return "", fmt.Errorf("the value of @%s is missing", piece.text)
		}
		text.WriteString(value)
	}
	return text.String(), nil
}

func pathURL(segments []string) *url.URL {
	link := &url.URL{Path: "/" + strings.Join(segments, "/")}
	for _, segment := range segments {
		link.RawPath += "/" + url.PathEscape(segment)
	}
	// A browser would read //host as another site.
	if strings.HasPrefix(link.RawPath, "//") {
		link.RawPath = "/%2F" + link.RawPath[2:]
	}
	return link
}

// comesBack follows a link as a client would, by the first method that can reach the route.
func (t *Table) comesBack(route int, link *url.URL, values linkValues, at Origin) error {
	target, m := t.routes[route], new(Match)
	m.From(at)
	outcome := t.find(m, target.reachable&-target.reachable, link)
	for outcome == Found && m.Route() != route && t.routes[m.Route()].MayPass {
		outcome = t.Skip(m)
	}
	switch {
	case outcome == LongPath:
		return errors.New("the path would be past the limit")
	case outcome != Found:
		return fmt.Errorf("the path %q would be refused", link.Path)
	case m.Route() != route:
		return fmt.Errorf("the path %q would lead to %s, which is declared earlier", link.Path, t.routes[m.Route()].Pattern)
	case m.Extension() != values.extension:
		return fmt.Errorf("the path %q would be read as having the extension %q", link.Path, m.Extension())
	}
	for _, name := range append(target.Pattern.Params(), wildcardName) {
		if want := cmp.Or(values.path[name], target.Pattern.defaults[name]); m.Param(name) != want {
			return fmt.Errorf("the path %q would give @%s back as %q, not %q", link.Path, name, m.Param(name), want)
		}
	}
	return nil
}
