package net_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

func TestParse_UnderlinesSyntaxError(t *testing.T) {
	for _, c := range []struct{ pattern, marks, says string }{
		{"/a(/b",
			"  ^", "never closed"},
		{"/a/b)",
			"    ^", "closes no group"},
		{"/@id:[0-9",
			"     ^^^^", "missing closing ]"},
		{"/@id:(?=a)/b",
			"     ^^^^^", "RE2"},
		{"/@id:",
			"    ^", "is empty"},
		{"/é/@id/@id",
			"       ^^^", "used twice"},
		{"/*/a/*",
			"     ^", "one wildcard"},
		{"/*/@p:.+",
			"   ^^^^^", "one wildcard"},
		{"/file-*",
			"      ^", "whole segment"},
		{"/a?b=1",
			"  ^", "no query"},
		{"/en|fr",
			"   ^", "@lang:en|fr"},
		{"/@id:[0-9]+-@slug",
			"            ^^^^^", `.Where("id"`},
		{"get /a",
			"^^^", "upper-case"},
		{"GET|Post /a",
			"    ^^^^", "upper-case"},
		{"users",
			"^", "Write /users"},
		{"/a//b",
			"  ^", "empty segment"},
		{"/a/../b",
			"   ^^", "always refused"},
		{`/a\`,
			"  ^", "escapes nothing"},
		{"(/a)(/b)(/c)(/d)(/e)(/f)(/g)",
			"                        ^", "64 variants"},
	} {
		_, err := net.Parse(c.pattern, net.Options{})
		marked := "\n    " + c.pattern + "\n    " + c.marks + "\n"
		if err == nil || !strings.Contains(err.Error(), marked) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v\nwant %q and%s", err, c.says, marked)
		}
	}
}

func TestParse_BadOptions(t *testing.T) {
	for says, options := range map[string]net.Options{
		`Did you mean "id"?`:    {Where: map[string]string{"ids": "a"}},
		"missing closing )":     {Where: map[string]string{"id": "("}},
		"empty constraint":      {Where: map[string]string{"id": ""}},
		"breaks its constraint": {Defaults: map[string]string{"id": "x"}},
		"Write /api":            {Prefix: "api"},
		"used twice":            {Prefix: "/@id"},
	} {
		if _, err := net.Parse("/@id:[0-9]+", options); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%+v: got %v, want %q", options, err, says)
		}
	}
}

func TestParse_Prefix(t *testing.T) {
	for _, c := range [][3]string{
		{"/api", "GET /a", "GET /api/a"}, {"/api/", "/a", "/api/a"}, {"/api", "", "/api"}, {"/api", "GET", "GET /api"},
		{"/api", "/", "/api"}, {"/api", "*", "/api/*"}, {"/api", "(/a)", "/api(/a)"}, {"/", "", "/"},
	} {
		if p, err := net.Parse(c[1], net.Options{Prefix: c[0]}); err != nil || p.String() != c[2] {
			t.Errorf("%q: got %v, %v", c, p, err)
		}
	}
}

func TestPattern_Accessors(t *testing.T) {
	p, err := net.Parse("PUT|GET|PUT /@a:[0-9]+/[a-z]/*(/@b)", net.Options{Defaults: map[string]string{"c": "1"}})
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(p.Methods(), p.Params(), p.Required(), []string{p.Constraint("a"), p.Constraint("b")})
	if want := []string{"PUT", "GET", "a", "b", "a", "[0-9]+", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if !p.Has("*") || !p.Has("c") || p.Has("d") || p.Has("") {
		t.Error("Has is wrong")
	}
}
