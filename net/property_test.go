package net_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

// tally counts the kinds of case that a property met, so that it cannot pass for lack of them.
type tally map[string]int

func (c tally) note(kind string, met bool) {
	c[kind] += 0
	if met {
		c[kind]++
	}
}

func (c tally) require(t *testing.T, least int) {
	t.Helper()
	t.Log(c)
	if len(c) == 0 {
		t.Error("met no case")
	}
	for kind, count := range c {
		if count < least {
			t.Errorf("met %q %d times, want at least %d", kind, count, least)
		}
	}
}

func requestURL(t *testing.T, target string) *url.URL {
	t.Helper()
	u, err := url.ParseRequestURI(target)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestFind_AgreesWithScan(t *testing.T) {
	met, m := tally{}, new(net.Match)
	for seed := range 400 {
		g := newGenerator(seed)
		all := g.table()
		table, spec, _ := all.build(t)
		for range 40 {
			aim := pick(g, all.routes)
			method, target := pick(g, requestMethods), g.target(spec, aim)
			spec.at = g.origin(aim)
			m.From(spec.at)
			want := spec.scan(method, target)
			if problem := disagreement(table, m, table.Find(m, method, requestURL(t, target)), spec, want); problem != "" {
				t.Fatalf("seed %d: %s %s: %s\n%s", seed, method, target, problem, spec)
			}
			met.noteRequest(spec, method, target, want)
			if len(want.hits) > 0 {
				checkSkipping(t, g, table, spec, method, target, met)
			}
		}
	}
	met.require(t, 30)
}

// checkSkipping lets most routes decline, and expects the answer of a table without them.
func checkSkipping(t *testing.T, g *generator, table *net.Table, spec tableSpec, method, target string, met tally) {
	t.Helper()
	var m net.Match
	m.From(spec.at)
	got := table.Find(&m, method, requestURL(t, target))
	for ; got == net.Found && !g.oneIn(4); got = table.Skip(&m) {
		spec.without = append(spec.without, m.Route())
	}
	want := spec.scan(method, target)
	if problem := disagreement(table, &m, got, spec, want); problem != "" {
		t.Fatalf("%s %s, skipping: %s\n%s", method, target, problem, spec)
	}
	if len(spec.without) > 0 {
		met.note("skipped to a route", got == net.Found)
		met.note("skipped to a wrong method", got == net.WrongMethod)
		met.note("skipped to nothing", got == net.NotFound)
		met.note("skipped a route that names HEAD", method == "HEAD" && spec.routes[spec.without[0]].takes("HEAD"))
	}
}

func disagreement(table *net.Table, m *net.Match, got net.Outcome, spec tableSpec, want scanResult) string {
	if got != want.outcome {
		return fmt.Sprintf("outcome %d, want %+v", got, want)
	}
	if got == net.WrongMethod && table.Allow(m) != want.allow {
		return fmt.Sprintf("Allow %q, want %q", table.Allow(m), want.allow)
	}
	for passes, hit := range want.hits {
		if got != net.Found || m.Route() != hit.route {
			return fmt.Sprintf("after %d passes, route %d was not found", passes, hit.route)
		}
		for _, name := range spec.routes[hit.route].names() {
			if m.Param(name) != hit.values[name] {
				return fmt.Sprintf("route %d: %s is %q, want %q", hit.route, name, m.Param(name), hit.values[name])
			}
		}
		if m.Extension() != hit.values["_ext"] {
			return fmt.Sprintf("route %d: the extension is %q, want %q", hit.route, m.Extension(), hit.values["_ext"])
		}
		if got = table.Skip(m); got == net.WrongMethod {
			got = net.NotFound // This is how the engine answers after a pass.
		}
	}
	if len(want.hits) > 0 && got != net.NotFound {
		return fmt.Sprintf("outcome %d after the last pass", got)
	}
	return ""
}

func (c tally) noteRequest(spec tableSpec, method, target string, want scanResult) {
	c.note("not found", want.outcome == net.NotFound)
	c.note("wrong method", want.outcome == net.WrongMethod)
	c.note("automatic OPTIONS", want.outcome == net.WrongMethod && method == "OPTIONS")
	c.note("unsafe", want.outcome == net.UnsafePath)
	c.note("several routes", len(want.hits) > 1)
	if len(want.hits) == 0 {
		return
	}
	first := want.hits[0]
	route, exact := spec.routes[first.route], spec
	exact.ignoreCase = false
	c.noteFeatures(spec, route)
	c.note("extension used", first.values["_ext"] != "")
	c.note("extension after a wildcard", first.values["_ext"] != "" && first.values["*"] != "")
	c.note("HEAD as GET", method == "HEAD" && !route.takes("HEAD"))
	c.note("HEAD ahead of an earlier GET", first.route > want.hits[len(want.hits)-1].route)
	c.note("found by ignoring case", spec.ignoreCase && len(exact.scan(method, target).hits) < len(want.hits))
	c.note("encoded slash", strings.Contains(target, "%2F"))
	c.note("empty segment", strings.Contains(strings.TrimRight(target, "/"), "//"))
	c.note("trailing slash", len(target) > 1 && strings.HasSuffix(target, "/"))
	c.note("optional group", len(variants(route.path)) > 1)
	segments := splitAtSlashes(variants(route.path)[0])
	c.note("mixed segment", slices.ContainsFunc(segments, func(s []piece) bool { return len(s) > 2 }))
	c.note("inner wildcard", first.values["*"] != "" && segments[len(segments)-1][0].kind != wildcard)
}

func TestHidden_IsUnreachable(t *testing.T) {
	met := tally{}
	for seed := range 1200 {
		g := newGenerator(seed)
		spec := g.table()
		_, _, hidden := spec.build(t)
		for _, index := range hidden {
			met.note("hidden, ignoring case", spec.ignoreCase)
			met.note("hidden, with values", len(spec.routes[index].captures()) > 0)
			met.note("hidden, with groups", len(variants(spec.routes[index].path)) > 1)
			met.noteFeatures(spec, spec.routes[index])
			for range 10 {
				method, target := pick(g, slices.Concat(requestMethods, spec.routes[index].methods)), g.target(spec, spec.routes[index])
				spec.at = g.origin(spec.routes[index])
				hits := spec.scan(method, target).hits
				at := slices.IndexFunc(hits, func(h hit) bool { return h.route == index })
				met.note("a request that fits the hidden route", at >= 0)
				if at >= 0 && !slices.ContainsFunc(hits[:at], func(h hit) bool { return !spec.routes[h.route].mayPass }) {
					t.Fatalf("seed %d: %s %s reaches the hidden route %d\n%s", seed, method, target, index, spec)
				}
			}
		}
	}
	met.require(t, 20)
}

var awkwardValues = slices.Concat(requestValues, []string{
	"", ".", "..", "../a", "/a", "//a", `\a`, `/\a`, "a/", "a//b", "?", "#", "%", "%zz", "+", ";", "a:b", "\x00", "\xff", "\n", "\t/a", "*", "日本",
})

func TestURL_RoundTrip(t *testing.T) {
	met := tally{}
	for seed := range 400 {
		g := newGenerator(seed)
		table, spec, _ := g.table().build(t)
		for range 25 {
			index, extra := g.IntN(len(spec.routes)), pick(g, awkwardValues)
			params, want := net.Params{"q": extra, "#": extra}, map[string]string{}
			for _, p := range spec.routes[index].captures() {
				value := g.valueFor(p, awkwardValues)
				params[p.text], want[p.text] = value, cmp.Or(value, spec.routes[index].defaults[p.text])
			}
			route := spec.routes[index]
			spec.at = g.origin(route)
			g.addExtendedValues(route, params, want)
			link, err := table.URL(index, params, spec.at)
			met.note("refused", err != nil)
			if err != nil {
				continue
			}
			if link.Scheme != route.scheme || (link.Host == "") != (route.host == nil) ||
				params["_host"] != nil && route.host[1].kind == wildcard && !strings.HasPrefix(link.Host, "sub.") {
				t.Fatalf("seed %d: route %d with %q gave the origin of %s\n%s", seed, index, params, link, spec)
			}
			spec.at = net.Origin{Scheme: cmp.Or(link.Scheme, spec.at.Scheme), Host: cmp.Or(link.Host, spec.at.Host)}
			link.Scheme, link.Host = "", ""
			met.noteFeatures(spec, route)
			met.note("extension used", want["_ext"] != "")
			target, _, _ := strings.Cut(link.String(), "#")
			path, _, _ := strings.Cut(target, "?")
			if path[0] != '/' || strings.HasPrefix(path, "//") || strings.HasPrefix(path, `/\`) ||
				requestURL(t, target).Query().Get("q") != extra || link.Fragment != extra || !leadsBack(spec, index, path, want) {
				t.Fatalf("seed %d: route %d with %q gave %s\n%s", seed, index, params, link, spec)
			}
			met.note("escaped", strings.Contains(path, "%"))
			met.note("leading slash in a value", strings.HasPrefix(path, "/%2F"))
			met.note("several values", len(want) > 1)
		}
	}
	met.require(t, 50)
}

// leadsBack asks the scan, since Table.URL has already asked the tree.
func leadsBack(spec tableSpec, index int, path string, want map[string]string) bool {
	for _, method := range slices.Concat(requestMethods, []string{"PUT", "LINK"}) {
		for _, h := range spec.scan(method, path).hits {
			if h.route == index {
				return !slices.ContainsFunc(slices.Collect(maps.Keys(want)), func(name string) bool { return h.values[name] != want[name] })
			}
			if !spec.routes[h.route].mayPass {
				break
			}
		}
	}
	return false
}

// Values that a route matched in a request are proof that a link with them exists.
func TestURL_ExistsForMatchedValues(t *testing.T) {
	met := tally{}
	for seed := range 4000 {
		g := newGenerator(seed)
		route := g.route()
		if slices.ContainsFunc(variants(route.path)[0], func(p piece) bool { return p.kind == param && p.text == "" }) {
			continue
		}
		table, spec, _ := tableSpec{routes: []routeSpec{route}}.build(t)
		target := g.target(spec, route)
		spec.at = g.origin(route)
		hits := spec.scan(route.allows()[0], target).hits
		if len(hits) == 0 || strings.Contains(target, "//") || strings.Contains(strings.ToUpper(target), "%2F") {
			continue
		}
		params := net.Params{}
		for name, value := range hits[0].values {
			params[name] = value
		}
		if _, err := table.URL(0, params, spec.at); err != nil {
			t.Fatalf("seed %d: %q, from %s: %v\n%s", seed, params, target, err, spec)
		}
		met.note("several values", len(params) > 1)
		met.note("optional group", len(variants(route.path)) > 1)
	}
	met.require(t, 100)
}
