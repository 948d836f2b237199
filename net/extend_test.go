package net_test

import (
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/net"
)

// This file extends the generator with hosts, schemes, suffixes, fixed values and base paths.

var (
	bases          = [][]string{nil, nil, {"app"}, {"a"}, {"A", "é b"}}
	suffixes       = []string{".html", ".html", "/", "/", ".b", "-a", ".html/"}
	extensionLists = [][]string{{"json"}, {"json", "b"}, {"tar.gz", "gz"}}
	labelValues    = []string{"a", "b", "ab", "1", "12", "a-b", "www"}
	oddHosts       = []string{"", "test", "a.test", "a.b.test", "a..test", ".test", "[::1]:80", "a/b.test", "a.test:x", "é.test"}
)

func (g *generator) extend(route *routeSpec) {
	if g.oneIn(2) {
		route.host = g.host()
	}
	if g.oneIn(4) {
		route.scheme = pick(g, []string{"http", "https"})
	}
	if g.oneIn(3) {
		route.extensions = pick(g, extensionLists)
	}
	if g.oneIn(3) {
		route.suffix = pick(g, suffixes)
	}
}

// similar returns a route that differs at most in host, scheme, extensions or suffix, so it is hidden, or nearly so.
func (g *generator) similar(route routeSpec) routeSpec {
	if g.oneIn(3) {
		route.host, route.scheme, route.extensions, route.suffix = nil, "", nil, ""
	}
	g.extend(&route)
	return route
}

func (g *generator) host() []piece {
	dot, a := piece{kind: slash}, piece{kind: literal, text: "a"}
	star := piece{kind: wildcard, text: "*", rule: ".+"}
	labels := pick(g, [][]piece{
		{dot, a}, {dot, {kind: literal, text: "B"}}, {dot, star}, {dot, star}, {dot, star, dot, a},
		{dot, star, {kind: group, inner: []piece{dot, a}}},
		{dot, {kind: param, text: "h"}}, {dot, {kind: param, text: "h"}, dot, a},
		{dot, {kind: param, text: "h", rule: "[0-9]+"}}, {dot, {kind: param, text: "h", rule: "[a-z.]+", where: true}},
		{dot, {kind: literal, text: "b", fixes: "f"}},
	})
	return append(labels, dot, piece{kind: literal, text: "test"})
}

// origin returns an origin that the route is likely to match.
func (g *generator) origin(route routeSpec) net.Origin {
	at := net.Origin{Scheme: pick(g, []string{"http", "https"}), Host: pick(g, oddHosts)}
	if route.host == nil || g.oneIn(6) {
		return at
	}
	at.Host = g.hostFor(route, pick(g, []string{"a", "b", "a.b", "1"}))
	at.Host = pick(g, []string{at.Host, at.Host, strings.ToUpper(at.Host), at.Host + ":8080", at.Host + ".", at.Host + ".:1"})
	return at
}

func (g *generator) hostFor(route routeSpec, star string) string {
	var labels []string
	for _, p := range pick(g, variants(route.host)) {
		switch p.kind {
		case literal:
			labels = append(labels, p.text)
		case param:
			labels = append(labels, g.valueFor(p, labelValues))
		case wildcard:
			labels = append(labels, star)
		default:
		}
	}
	return strings.Join(labels, ".")
}

// surround usually adds the base to a path, and an extension or suffix that the route takes.
func (g *generator) surround(spec tableSpec, route routeSpec, path string) string {
	if !g.isExtended {
		return path
	}
	if !g.oneIn(3) && path != "/" {
		path = strings.TrimSuffix(path, "/")
	}
	switch {
	case g.oneIn(10):
		path += pick(g, []string{".json", ".HTML", ".html", "/.html", "/..html", "/...json", "%2F.html", ".json.html"})
	case len(route.extensions) > 0 && g.oneIn(2):
		path += "." + pick(g, route.extensions)
	default:
		path += route.suffix
	}
	for _, text := range slices.Backward(spec.base) {
		if !g.oneIn(20) {
			path = "/" + url.PathEscape(text) + path
		}
	}
	return path
}

func (g *generator) addExtendedValues(route routeSpec, params net.Params, want map[string]string) {
	want["_ext"] = pick(g, append([]string{""}, route.extensions...))
	params["_ext"] = want["_ext"]
	if route.host == nil {
		return
	}
	if route.host[1].kind == wildcard && g.oneIn(2) {
		params["_host"] = g.hostFor(route, "sub.b")
	}
	if p := route.host[1]; p.kind == param && !g.oneIn(4) {
		want[p.text] = g.valueFor(p, pick(g, [][]string{labelValues, labelValues, awkwardValues}))
		params[p.text] = want[p.text]
	}
}

func (r routeSpec) fixed() map[string]string {
	values := map[string]string{}
	for _, p := range variants(slices.Concat(r.path, r.host))[0] {
		if p.fixes != "" {
			values[p.fixes] = p.text
		}
	}
	return values
}

// names lists each name under which the route has a value.
func (r routeSpec) names() []string {
	names := []string{"*"}
	for _, p := range variants(slices.Concat(r.path, r.host))[0] {
		if p.fixes != "" {
			names = append(names, p.fixes)
		} else if p.kind >= param && p.text != "" {
			names = append(names, p.text)
		}
	}
	return names
}

func (c tally) noteFeatures(spec tableSpec, route routeSpec) {
	var label piece
	if route.host != nil {
		label = route.host[1]
	}
	segments := splitAtSlashes(variants(route.path)[0])
	endsInWildcard := len(segments) > 0 && segments[len(segments)-1][0].kind == wildcard
	c.note("literal host", label.kind == literal)
	c.note("host with a parameter", label.kind == param && label.rule == "")
	c.note("host with a constraint", label.kind == param && label.rule != "")
	c.note("host with a wildcard", label.kind == wildcard)
	c.note("scheme", route.scheme != "")
	c.note("extensions", route.extensions != nil)
	c.note("suffix", len(route.suffix) > 1)
	c.note("suffix after a wildcard", len(route.suffix) > 1 && endsInWildcard)
	c.note("slash as a suffix", route.suffix == "/")
	c.note("default", route.defaults != nil)
	c.note("fixed value", len(route.fixed()) > 0)
	c.note("base path", spec.base != nil)
}
