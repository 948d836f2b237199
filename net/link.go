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

// A link is built by trial. The route's variants are tried from the shortest on: the values are written
// into one, and the table is searched for the resulting path. The first path that leads back to the same
// route with the same values is the link. This one check catches every way in which a link can go wrong,
// such as the id "new" for /users/@id when /users/new is declared earlier.

// URL builds the shortest URL that leads to a route with exactly these values. It verifies the URL by
// searching the table for it, so a URL that an earlier route would take is an error.
//
// The URL has a scheme or a host, without a port, only if the route requires one. Otherwise the search uses
// those of from, the origin at which the link will be followed.
func (t *Table) URL(route int, params Params, from Origin) (*url.URL, error) {
	p := t.routes[route].Pattern
	values, err := p.classifyParams(params)
	if err != nil {
		return nil, err
	}
	if err := p.checkValues(values.path); err != nil {
		return nil, err
	}
	to := Origin{Scheme: p.scheme}
	if p.host != nil {
		if to.Host, err = p.host.hostFor(values.host, from.Host); err != nil {
			return nil, err
		}
	}
	link, err := t.shortestPath(route, values, Origin{cmp.Or(to.Scheme, from.Scheme), cmp.Or(to.Host, from.Host)})
	if err != nil {
		return nil, err
	}
	link.Scheme, link.Host = to.Scheme, to.Host
	link.RawQuery, link.Fragment = values.query.Encode(), values.fragment
	return link, nil
}

// shortestPath returns the path of the shortest variant that passes checkRoundTrip.
func (t *Table) shortestPath(route int, values linkValues, at Origin) (*url.URL, error) {
	p := t.routes[route].Pattern
	var writeErr, roundTripErr error
	for _, v := range p.shortestFirst() {
		if v.extension != values.extension || !p.hasPlaceFor(v, values.path) {
			continue
		}
		link, err := t.write(p, v, values)
		if err != nil {
			writeErr = cmp.Or(writeErr, err)
			continue
		}
		if err := t.checkRoundTrip(route, link, values, at); err != nil {
			roundTripErr = cmp.Or(roundTripErr, err)
			continue
		}
		return link, nil
	}
	return nil, cmp.Or(roundTripErr, writeErr, errors.New("the root path cannot have an extension"))
}

// Required lists the parameters that every URL of the pattern holds.
func (p *Pattern) Required() []string {
	shortest := p.variants[len(p.variants)-1]
	return slices.DeleteFunc(slices.Clone(shortest.names), func(name string) bool { return name == "" || name == wildcardName })
}

// checkValues returns an error if a value breaks its constraint, or differs from a fixed value.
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

// shortestFirst returns the variants sorted by their number of parameters, and then of segments.
func (p *Pattern) shortestFirst() []*variant {
	var sorted []*variant
	for i := range slices.Backward(p.variants) {
		sorted = append(sorted, &p.variants[i])
	}
	slices.SortStableFunc(sorted, func(a, b *variant) int {
		return cmp.Or(len(a.names)-len(b.names), len(a.segments)-len(b.segments))
	})
	return sorted
}

// hasPlaceFor reports whether a variant holds every value that differs from its default.
func (p *Pattern) hasPlaceFor(v *variant, values map[string]string) bool {
	for name, value := range values {
		if value != "" && value != p.defaults[name] && !slices.Contains(v.names, name) {
			return false
		}
	}
	return true
}

// write fills a variant with values, below the base path.
func (t *Table) write(p *Pattern, v *variant, values linkValues) (*url.URL, error) {
	segments := slices.Clone(t.base)
	for i, seg := range v.segments {
		if i == v.wildcard && values.path[seg[0].text] != "" {
			segments = append(segments, values.wildcard...)
			segments[len(segments)-1] += v.suffix
			continue
		}
		text, err := p.writeSegment(seg, values.path)
		switch {
		case err != nil:
			return nil, err
		case text != "" && i == v.wildcard:
			segments = append(segments, strings.Split(text+v.suffix, "/")...)
		case text != "":
			segments = append(segments, text)
		case v.suffix != "":
			return nil, fmt.Errorf("the value of @%s is missing", seg[0].text)
		}
	}
	// A slash after a last wildcard would become part of its value.
	isRoot := len(segments) == len(t.base)
	endsInValue := v.wildcard >= 0 && len(v.tail()) == 0 && v.suffix == "" && len(segments) > len(t.base)+v.wildcard
	if len(segments) > 0 && (isRoot || p.endsInSlash && v.extension == "" && !endsInValue) {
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

// pathURL joins decoded segments into a URL, escaping any slash inside one.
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

// checkRoundTrip returns an error unless a request for link reaches the route with the same values. It
// searches with the first method that can reach the route, and skips earlier routes that may pass.
func (t *Table) checkRoundTrip(route int, link *url.URL, values linkValues, at Origin) error {
	target, m := t.routes[route], new(Match)
	m.From(at)
	method := target.reachable & -target.reachable // the lowest bit that is set
	outcome := t.find(m, method, link)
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
