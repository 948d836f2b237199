package net_test

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

// Routes are generated as structures and printed for the table, while scan_test.go reads the
// structures, so the two share no parser. A new feature is a field of routeSpec or tableSpec,
// set in generator.route or generator.table, printed in pattern, written in target and read in fit.

type pieceKind int

const (
	slash pieceKind = iota
	literal
	param
	wildcard
	group
)

type piece struct {
	kind  pieceKind
	text  string // a literal, or a name; "" for an unnamed constraint
	rule  string // a constraint
	where bool   // The constraint is in Options.Where, not in the pattern.
	fixes string // the name of the parameter that this literal replaces
	inner []piece
}

type routeSpec struct {
	methods               []string
	path, host            []piece // A host's labels stand between slashes.
	scheme, suffix        string
	extensions            []string // the longest first
	defaults              map[string]string
	mayPass, takesOptions bool
}

type tableSpec struct {
	ignoreCase bool
	base       []string
	routes     []routeSpec

	// These belong to one request.
	at      net.Origin
	without []int // routes that decline it
}

// The alphabets are small, so that routes often compete for a request.
var (
	literals       = []string{"a", "b", "ab", "A", "1", "é", "a.b", "c++", "@a"}
	separators     = []string{"-", ".", "x", "-a"}
	rules          = []string{"", "", "", "[0-9]+", "[a-z]+", "[0-9]{2}", "a|a-b|1", "[^x]+", "[a-b]*1?", "[a-z.]+"}
	requestValues  = []string{"a", "b", "ab", "A", "aB", "1", "12", "123", "é", "É", "a.b", "a-b", "a-b-1", "1x2", "a/b", "/", "a b", "%2F", "c++"}
	methodLists    = [][]string{nil, nil, {"GET"}, {"GET"}, {"GET"}, {"POST"}, {"GET", "POST"}, {"HEAD"}, {"GET", "HEAD"}, {"OPTIONS"}, {"PURGE"}, {"DELETE", "LINK"}}
	requestMethods = []string{"GET", "GET", "GET", "POST", "HEAD", "HEAD", "OPTIONS", "DELETE", "PURGE", "BREW"}
)

type generator struct {
	*rand.Rand
	names       int
	isExtended  bool // Routes may have hosts, schemes, extensions and suffixes.
	hasWildcard bool
}

func newGenerator(seed int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), isExtended: seed%2 == 1}
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) table() tableSpec {
	spec := tableSpec{ignoreCase: g.oneIn(3)}
	if g.isExtended {
		spec.base = pick(g, bases)
	}
	for range 2 + g.IntN(10) {
		route := g.route()
		if g.isExtended && len(spec.routes) > 0 && g.oneIn(2) {
			route = g.similar(pick(g, spec.routes))
		}
		spec.routes = append(spec.routes, route)
	}
	return spec
}

func (g *generator) route() routeSpec {
	g.names, g.hasWildcard = 0, false
	route := routeSpec{methods: pick(g, methodLists), mayPass: g.oneIn(5), takesOptions: g.oneIn(5), path: g.path(g.IntN(4), 2)}
	if !g.hasWildcard && g.oneIn(10) {
		route.path = append(route.path, piece{kind: slash}, piece{kind: wildcard, text: "rest", rule: pick(g, []string{".+", ".*"})})
	} else if len(route.path) == 0 || g.oneIn(10) {
		route.path = append(route.path, piece{kind: slash})
	}
	for _, p := range route.captures() {
		if p.kind == param && p.rule == "" && g.oneIn(5) {
			route.defaults = map[string]string{p.text: "1"}
		}
	}
	if g.isExtended {
		g.extend(&route)
	}
	return route
}

func (g *generator) path(segments, depth int) (path []piece) {
	for range segments {
		if depth > 0 && g.oneIn(4) {
			path = append(path, piece{kind: group, inner: slices.Concat(g.path(1, 0), g.path(g.IntN(depth), depth-1))})
		} else {
			path = append(append(path, piece{kind: slash}), g.segment(depth)...)
		}
	}
	return path
}

func (g *generator) segment(depth int) []piece {
	separator := piece{kind: literal, text: pick(g, separators)}
	switch n := g.IntN(16); {
	case n < 2 && !g.hasWildcard:
		g.hasWildcard = true
		return []piece{{kind: wildcard, text: "*"}}
	case n == 7 && g.isExtended:
		g.names++
		return []piece{{kind: literal, text: pick(g, literals), fixes: fmt.Sprint("f", g.names)}}
	case n < 8:
		return []piece{{kind: literal, text: pick(g, literals)}}
	case n == 8:
		return []piece{g.param(true), separator, g.param(true)}
	case n == 9:
		return pick(g, [][]piece{{separator, g.param(true)}, {g.param(true), separator}})
	case n == 10 && depth == 2:
		return []piece{g.param(true), {kind: group, inner: []piece{separator, g.param(true)}}}
	case n == 11 && g.oneIn(3):
		return []piece{{kind: param, rule: "[0-9]+"}}
	}
	return []piece{g.param(g.oneIn(4))}
}

func (g *generator) param(where bool) piece {
	g.names++
	return piece{kind: param, text: fmt.Sprint("p", g.names), rule: pick(g, rules), where: where}
}

// target writes a request path that the route is likely to take, and sometimes damages it.
func (g *generator) target(spec tableSpec, route routeSpec) string {
	var path string
	for _, p := range pick(g, variants(route.path)) {
		switch p.kind {
		case slash:
			path += "/"
		case literal:
			path += url.PathEscape(pick(g, []string{p.text, p.text, p.text, p.text, strings.ToUpper(p.text)}))
		case param:
			path += url.PathEscape(g.valueFor(p, requestValues))
		default:
			path += pick(g, []string{"", "a", "a/b", "1/a%2Fb", "a//b", "/a", "b/"})
		}
	}
	path = g.surround(spec, route, "/"+strings.TrimPrefix(path, "/"))
	switch g.IntN(24) {
	case 0, 1:
		return path + pick(g, []string{"/", "//", "/a", "%2F"})
	case 2:
		return "/" + strings.Replace(path[1:], "/", pick(g, []string{"//", "%2f"}), 1)
	case 3:
		return path + pick(g, []string{"/..", "/.", "%00", "%FF", "/%2e%2e/a", "%2F.."})
	}
	return path
}

// valueFor prefers a value that the constraint takes.
func (g *generator) valueFor(p piece, values []string) string {
	value := pick(g, values)
	for tries := 0; tries < 8 && !obeys(p.rule, value); tries++ {
		value = pick(g, values)
	}
	return value
}

// captures lists the named parameters and the wildcard.
func (r routeSpec) captures() []piece {
	return slices.DeleteFunc(variants(r.path)[0], func(p piece) bool { return p.kind < param || p.text == "" })
}

func (r routeSpec) pattern() (string, net.Options) {
	options := net.Options{Where: map[string]string{}, Defaults: r.defaults, Fixed: r.fixed(), Scheme: r.scheme, Suffix: r.suffix}
	options.Extensions = slices.Sorted(slices.Values(r.extensions))
	options.Host = strings.ReplaceAll(strings.TrimPrefix(printPath(r.host, options.Where), "/"), "/", ".")
	return strings.TrimSpace(strings.Join(r.methods, "|") + " " + printPath(r.path, options.Where)), options
}

func printPath(path []piece, where map[string]string) (text string) {
	for i, p := range path {
		switch {
		case p.kind == slash:
			text += "/"
		case p.kind == group:
			text += "(" + printPath(p.inner, where) + ")"
		case p.fixes != "":
			text += "@" + p.fixes
		case p.kind == literal && (p.text[0] == '@' || i > 0 && path[i-1].kind == param):
			text += `\` + p.text
		case p.kind == literal || p.text == "*":
			text += p.text
		case p.text == "":
			text += p.rule
		case p.rule == "":
			text += "@" + p.text
		case p.where:
			text, where[p.text] = text+"@"+p.text, p.rule
		default:
			text += "@" + p.text + ":" + p.rule
		}
	}
	return text
}

func (s tableSpec) String() string {
	text := fmt.Sprintln("ignoreCase:", s.ignoreCase, "base:", s.base, "at:", s.at, "without:", s.without)
	for i, route := range s.routes {
		pattern, options := route.pattern()
		text += fmt.Sprintln(i, pattern, fmt.Sprintf("%+v", options), "mayPass:", route.mayPass, "takesOptions:", route.takesOptions)
	}
	return text
}

// build returns the table, the spec of the routes that it accepted, and the indexes in s of the others.
func (s tableSpec) build(t *testing.T) (table *net.Table, kept tableSpec, hidden []int) {
	t.Helper()
	table, kept = net.NewTable(net.TableOptions{CaseInsensitive: s.ignoreCase, Base: "/" + strings.Join(s.base, "/")}), s
	kept.routes = nil
	for i, route := range s.routes {
		pattern, err := net.Parse(route.pattern())
		if err != nil {
			t.Fatalf("route %d: %v\n%s", i, err, s)
		}
		hiddenBy, err := table.Add(net.Route{Pattern: pattern, MayPass: route.mayPass, TakesOptions: route.takesOptions})
		switch {
		case err != nil:
			t.Fatalf("route %d: %v\n%s", i, err, s)
		case len(hiddenBy) > 0:
			hidden = append(hidden, i)
		default:
			kept.routes = append(kept.routes, route)
		}
	}
	return table, kept, hidden
}
