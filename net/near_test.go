package net_test

import (
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

func TestNear_Reasons(t *testing.T) {
	table := tableOf(t, "GET /users/@id:[0-9]+", "/about", "/files/*", "/blog(/@year:[0-9]{4})", "/img/@name.png", "/deep/*/edit", "/new")
	for request, want := range map[string]string{
		"GET /user/1": `it has "users", not "user"`, "GET /Users/1": "case matters", "GET /users/x": "does not fit @id",
		"PUT /users/1": "it takes GET, not PUT", "HEAD /users": "it goes on with /@id", "GET /users/1/x": `it ends before "x"`,
		"GET /abuot": `"about"`, "GET /about.html": `"about"`, "GET /file/a/b": `"files"`, "GET /blog/12": "does not fit @year",
		"GET /img/a.jpg": "does not fit @name.png", "GET /img/İ%2F": "does not fit", "GET /deep/a/b/edti": `"edit"`,
		"GET /nwe": `"new"`, "GET /nothing/like/it": "", "GET /": "", "GET /about": "",
	} {
		method, path, _ := strings.Cut(request, " ")
		near := table.Near(method, requestURL(t, path), net.Origin{})
		if (len(near) == 0) != (want == "") || want != "" && !strings.Contains(near[0].Reason, want) {
			t.Errorf("%s: %v, want %q first", request, near, want)
		}
	}
}

func TestNear_ValueAcrossSlashes(t *testing.T) {
	table := tableOf(t, "GET /docs/@page:.+")
	for request, want := range map[string]string{"GET /doc/a/b/c": `it has "docs", not "doc"`, "PUT /docs/a/b": "it takes GET, not PUT"} {
		method, path, _ := strings.Cut(request, " ")
		if near := table.Near(method, requestURL(t, path), net.Origin{}); len(near) != 1 || near[0].Reason != want {
			t.Errorf("%s: %v, want %q", request, near, want)
		}
	}
}
