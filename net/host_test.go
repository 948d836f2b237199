package net_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

type declared struct {
	text    string
	options net.Options
}

func (d declared) addTo(t *testing.T, table *net.Table) (hiddenBy []int) {
	t.Helper()
	pattern, err := net.Parse(d.text, d.options)
	if err == nil {
		hiddenBy, err = table.Add(net.Route{Pattern: pattern})
	}
	if err != nil {
		t.Fatal(err)
	}
	return hiddenBy
}

func (d declared) table(t *testing.T, base string) *net.Table {
	t.Helper()
	table := net.NewTable(net.TableOptions{Base: base})
	d.addTo(t, table)
	return table
}

func onHost(host string) declared { return declared{"/a", net.Options{Host: host}} }

func TestHost_UnusualHeaders(t *testing.T) {
	table := onHost("@t.Example.test").table(t, "")
	for host, want := range map[string]string{
		"a.example.test": "a", "A.EXAMPLE.test": "a", "a.example.test:8080": "a", "a.example.test.": "a", "a.example.test.:1": "a", "a.example.test:": "a",
		"": "", ".": "", ":80": "", "[::1]": "", "[::1]:80": "", "::1": "", "example.test": "", ".example.test": "", "a.b.example.test": "",
		"a.example.test..": "", "a.example.test:x": "", "a.example.test:1:2": "", "a/example/test": "", "a@b.example.test": "", "a%2Eb.example.test": "",
		"a b.example.test": "", "\u212a.example.test": "", "\xff.example.test": "", "\x00.example.test": "", strings.Repeat("a", 250) + ".example.test": "",
	} {
		var m net.Match
		m.From(net.Origin{Host: host})
		if got := table.Find(&m, "GET", requestURL(t, "/a")); (got == net.Found) != (want != "") || m.Param("t") != want {
			t.Errorf("%q: outcome %d, value %q, want %q", host, got, m.Param("t"), want)
		}
	}
}

func TestURL_StaysInHostPattern(t *testing.T) {
	for _, value := range []string{"", ".", "..", "a.b", "a/b", "other.test/", "other.test#", "a?", "a@b", "a:1", `a\b`, "a b", "a\n", "%2e", "é", "\u212a", "A", "[::1]", strings.Repeat("a", 300)} {
		for host, name := range map[string]string{"@t.example.test": "t", "example.@t": "t", "a-@t.example.test": "t", "*.example.test": "_host"} {
			if link, err := onHost(host).table(t, "").URL(0, net.Params{name: value}, net.Origin{}); err == nil {
				t.Errorf("%s with %q gave %s", host, value, link)
			}
		}
	}
}

func TestURL_HostsAndSuffixes(t *testing.T) {
	rest := map[string]string{"rest": "a/b"}
	for _, c := range []struct {
		route  declared
		params net.Params
		want   string
	}{
		{onHost("@t.example.test"), net.Params{"t": nil}, "//here.example.test/app/a"},
		{onHost("@t.example.test"), net.Params{"t": 7}, "//7.example.test/app/a"},
		{onHost("*.example.test"), net.Params{"_host": "A.b.example.test:1"}, "//a.b.example.test/app/a"},
		{declared{"/", net.Options{Host: "b.test", Scheme: "HTTPS", Suffix: ".html"}}, nil, "https://b.test/app/"},
		{declared{"/a/*", net.Options{Suffix: "/"}}, nil, "/app/a/"},
		{declared{"/a/*", net.Options{Suffix: ".html"}}, nil, "/app/a.html"},
		{declared{"/a/*", net.Options{Suffix: "/", Extensions: []string{"json"}}}, net.Params{"*": "b/c", "_ext": "json"}, "/app/a/b/c.json"},
		{declared{"/@rest:.+", net.Options{Suffix: ".html", Defaults: rest}}, nil, "/app/a/b.html"},
		{declared{"/@rest:.+", net.Options{Suffix: "/", Defaults: rest}}, nil, "/app/a/b"},
	} {
		if link, err := c.route.table(t, "/app").URL(0, c.params, net.Origin{Host: "here.example.test:80"}); err != nil || link.String() != c.want {
			t.Errorf("got %v, %v, want %s", link, err, c.want)
		}
	}
}

func TestHidden_HostsAndSuffixes(t *testing.T) {
	json, html, https := net.Options{Extensions: []string{"json"}}, net.Options{Suffix: ".html"}, net.Options{Scheme: "https"}
	for _, c := range []struct {
		earlier, later declared
		hidden         bool
	}{
		{onHost(""), onHost("a.test"), true}, {onHost("a.test"), onHost(""), false},
		{onHost("a.test"), onHost("A.test"), true}, {onHost("a.test"), onHost("b.test"), false},
		{onHost("@t.test"), onHost("a.test"), true}, {onHost("@t.test"), onHost("@u:[0-9]+.test"), true},
		{onHost("*.test"), onHost("*.test"), true}, {onHost("*.test"), onHost("*.a.test"), true}, {onHost("*.test"), onHost("@t.test"), true},
		{onHost("*.a.test"), onHost("a.test"), false}, {onHost("@t.test"), onHost("*.test"), false},
		{declared{"/a", https}, declared{"/a", https}, true}, {declared{"/a", https}, onHost(""), false},
		{declared{"/@id", json}, declared{"/a", json}, true}, {declared{"/a", json}, declared{text: "/a.json"}, true},
		{declared{text: "/@id"}, declared{"/@id", json}, true}, {onHost(""), declared{"/a", json}, false},
		{declared{"/*", html}, declared{"/a/*", html}, true}, {declared{"/*", html}, declared{"/a/b", html}, true},
		{declared{"/@id", html}, declared{"/a", html}, true}, {declared{"/*", html}, onHost(""), false},
		{onHost(""), declared{"/a", net.Options{Suffix: "/"}}, true},
		{onHost(""), declared{"/@c", net.Options{Fixed: map[string]string{"c": "a"}}}, true},
	} {
		if got := c.later.addTo(t, c.earlier.table(t, "/app")); (got != nil) != c.hidden {
			t.Errorf("%+v: hidden by %v", c, got)
		}
	}
}

func TestParse_BadHostSchemeOrSuffix(t *testing.T) {
	for says, all := range map[string][]net.Options{
		"cannot be read":        {{Host: "https://a.test"}, {Host: "a.test/b"}, {Host: "a..test"}, {Host: ".test"}, {Host: "."}, {Host: "*a.test"}, {Host: "@t.@t"}},
		"no request has a host": {{Host: "a.test:80"}, {Host: "é.test"}, {Host: "a.*.test"}, {Host: "[::1]"}, {Host: "[::1]:80"}},
		"has the scheme":        {{Scheme: "ftp"}, {Scheme: "https://"}},
		"both the host":         {{Host: "@id.test"}},
		"breaks its constraint": {{Host: "@t:[0-9]+.test", Defaults: map[string]string{"t": "a"}}},
		"one segment":           {{Suffix: "/a"}, {Suffix: "//"}, {Suffix: "?a"}, {Suffix: "\x00"}},
		"is no extension":       {{Extensions: []string{""}}, {Extensions: []string{"."}}, {Extensions: []string{"a/b"}}},
	} {
		for _, options := range all {
			if _, err := net.Parse("/@id", options); err == nil || !strings.Contains(err.Error(), says) {
				t.Errorf("%+v: got %v, want %q", options, err, says)
			}
		}
	}
	for _, name := range []string{"id", "t"} {
		if _, err := net.Parse("/@id:[0-9]+", net.Options{Host: "@t:[0-9]+.test", Fixed: map[string]string{name: "a"}}); !errors.Is(err, net.ErrFixedValue) {
			t.Errorf("a bad fixed value of @%s: got %v", name, err)
		}
	}
}

func TestAdd_BaseWithDotSegment(t *testing.T) {
	pattern, err := net.Parse("/a", net.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := net.NewTable(net.TableOptions{Base: "/app/.."}).Add(net.Route{Pattern: pattern}); err == nil {
		t.Error("the route was added")
	}
}

func TestSample_ReachesItsRoute(t *testing.T) {
	met := tally{}
	for seed := range 2000 {
		spec := newGenerator(seed).table()
		spec.routes = spec.routes[:1]
		table, _, _ := spec.build(t)
		link := table.Sample(0)
		if link == nil {
			continue
		}
		met.noteFeatures(spec, spec.routes[0])
		spec.at = net.Origin{Scheme: link.Scheme, Host: link.Host}
		if path := link.EscapedPath(); path == "" || spec.scan(spec.routes[0].allows()[0], path).outcome != net.Found {
			t.Fatalf("seed %d: %s\n%s", seed, link, spec)
		}
	}
	met.require(t, 20)
}

func TestBefore_StopsAtWildcard(t *testing.T) {
	for _, c := range [][3]string{
		{"/*", "/", ""}, {"/*", "/a", ""}, {"/m/*", "/m", "/m"}, {"/m/*", "/m/", "/m"}, {"/m/*", "/m//a/", "/m"},
		{"/@v/*", "/a%2Fb/c", "/a%2Fb"}, {"/m/*/z", "/m/z", "/m"}, {"/m/*/z", "/m//z", "/m"}, {"/m/*/z", "/m/a/z", "/m"},
	} {
		var m net.Match
		if got := tableOf(t, c[0]).Find(&m, "GET", requestURL(t, c[1])); got != net.Found || m.Before().EscapedPath() != c[2] {
			t.Errorf("%q: outcome %d, before %s", c, got, m.Before())
		}
	}
}

func TestFind_HostDoesNotAllocate(t *testing.T) {
	table, m, u := onHost("@t.example.test").table(t, ""), new(net.Match), requestURL(t, "/a")
	m.From(net.Origin{Host: "a.example.test"})
	allocations := testing.AllocsPerRun(20, func() {
		if table.Find(m, "GET", u) != net.Found || m.Param("t") != "a" {
			t.Fatal("the request missed its route")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
