package net_test

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

func add(t *testing.T, table *net.Table, text string) (hiddenBy []int) {
	t.Helper()
	pattern, err := net.Parse(text, net.Options{})
	if err == nil {
		hiddenBy, err = table.Add(net.Route{Pattern: pattern})
	}
	if err != nil {
		t.Fatal(err)
	}
	return hiddenBy
}

func tableOf(t *testing.T, patterns ...string) *net.Table {
	t.Helper()
	table := net.NewTable(net.TableOptions{PathLimit: 64})
	for _, pattern := range patterns {
		if hiddenBy := add(t, table, pattern); hiddenBy != nil {
			t.Fatalf("%s is hidden by %v", pattern, hiddenBy)
		}
	}
	return table
}

func TestFind_Values(t *testing.T) {
	for _, c := range [][3]string{
		{"/@v", "/a+b%2Fc%252F", "a+b/c%2F"}, {"/@v", "/é%2F|", "é/|"}, {"/@@v", "/@me", "me"},
		{`/jobs/@v\:cancel`, "/jobs/7:cancel", "7"}, {"/v1/jobs:run/@v", "/v1/jobs:run/1", "1"},
		{"/@v-@w", "/a-b-c", "a-b"}, {"/@v:(a|b)+(/c)", "/ab/c", "ab"}, {"/@v:[^/)]+", "/a", "a"},
		{`/\d+/@v`, "/12/a", "a"}, {"/@v:^a$", "/a", "a"}, {"/f/@v:.+", "/f/a/b/", "a/b/"},
	} {
		var m net.Match
		if got := tableOf(t, c[0]).Find(&m, "GET", requestURL(t, c[1])); got != net.Found || m.Param("v") != c[2] {
			t.Errorf("%q: outcome %d, value %q", c, got, m.Param("v"))
		}
	}
}

func TestFind_UnusualURLs(t *testing.T) {
	table := tableOf(t, "/", "/a/b")
	for u, want := range map[url.URL]net.Outcome{
		{}:                                    net.Found,
		{Path: "a/b"}:                         net.Found,
		{Path: "*"}:                           net.UnsafePath,
		{Path: "/a/b", RawPath: "/a%2Fb"}:     net.NotFound,
		{Path: "/a/b", RawPath: "/old/a%2Fb"}: net.Found,
		{Path: "/" + strings.Repeat("a", 63)}: net.NotFound,
		{Path: "/" + strings.Repeat("a", 64)}: net.LongPath,
	} {
		if got := table.Find(new(net.Match), "GET", &u); got != want {
			t.Errorf("%q (%q): outcome %d, want %d", u.Path, u.RawPath, got, want)
		}
	}
}

func TestRest_KeepsEncodedSlashes(t *testing.T) {
	for target, want := range map[string]string{"/m": "/", "/m/a/b/": "/a/b/", "/m/a%2Fb/c": "/a%2Fb/c", "/m/a%20b": "/a%20b"} {
		var m net.Match
		if got := tableOf(t, "/m/*").Find(&m, "GET", requestURL(t, target)); got != net.Found || m.Rest().EscapedPath() != want {
			t.Errorf("%s: outcome %d, rest %s, want %s", target, got, m.Rest(), want)
		}
	}
}

func TestHidden_ListsEarlierRoutes(t *testing.T) {
	for _, c := range []struct {
		earlier []string
		later   string
		want    []int
	}{
		{[]string{"/x", "GET /u/@id"}, "GET /u/new", []int{1}},
		{[]string{"GET /a", "POST /a"}, "GET|POST /a/", []int{0, 1}},
		{[]string{"/a/@x", "/a"}, "/a(/b)", []int{0, 1}},
		{[]string{"/a/*"}, "/a/@x/*/b", []int{0}},
		{[]string{`/@x:\w+`}, "/@y:[0-9]{3}", []int{0}},
		{[]string{"/@id:[0-9]+"}, "/new", nil},
		{[]string{"/a"}, "HEAD /a", nil},
		{[]string{"/a/@p:.+"}, "/a/*", nil},
	} {
		if got := add(t, tableOf(t, c.earlier...), c.later); !slices.Equal(got, c.want) {
			t.Errorf("%s after %q: hidden by %v, want %v", c.later, c.earlier, got, c.want)
		}
	}
}

func TestFind_DoesNotAllocate(t *testing.T) {
	table, m := tableOf(t, "GET /users", "GET /users/@id:[0-9]+", "GET /users/@name/posts", "GET /files/*"), new(net.Match)
	for route, target := range []string{"/users/", "/users/42", "/users/a.b/posts", "/files/a/b.txt"} {
		u := requestURL(t, target)
		for _, method := range []string{"GET", "HEAD"} {
			allocations := testing.AllocsPerRun(20, func() {
				if table.Find(m, method, u) != net.Found || m.Route() != route {
					t.Fatalf("%s missed its route", target)
				}
			})
			if allocations != 0 {
				t.Errorf("%s %s: %v allocations", method, target, allocations)
			}
		}
	}
}
