package engine_test

import (
	"fmt"
	"testing"

	"github.com/flight/flight/engine"
)

func TestURL_BuiltFromAliases(t *testing.T) {
	app := newApp()
	app.Get("/users/@id:[0-9]+", says("")).Alias("user")
	app.Get("/tags/new", says(""))
	app.Get("/tags/@tag", says("")).Alias("tag")
	app.Get("/files/*", says("")).Alias("file")
	app.Get("/post(/@page(/@tag))", says("")).Default("page", 1).Alias("post")
	for _, c := range []struct {
		alias         string
		params        engine.Params
		want, refusal string
	}{
		{"user", engine.Params{"id": 5, "b": "x y", "a": 1, "#": "top"}, "/users/5?a=1&b=x+y#top", ""},
		{"tag", engine.Params{"tag": "a/b?"}, "/tags/a%2Fb%3F", ""},
		{"file", engine.Params{"*": "a/b c"}, "/files/a/b%20c", ""},
		{"post", engine.Params{"page": 1}, "/post", ""},
		{"post", engine.Params{"tag": "go"}, "/post/1/go", ""},
		{"user", nil, "", "id"},
		{"user", engine.Params{"id": "x"}, "", "[0-9]+"},
		{"tag", engine.Params{"tag": "new"}, "", "/tags/new"},
		{"tag", engine.Params{"tag": ".."}, "", ".."},
		{"usr", nil, "", `"user"`},
	} {
		link, err := app.URL(c.alias, c.params)
		equal(t, c.alias, link, c.want)
		if c.refusal != "" {
			wantError(t, err, c.refusal)
		}
	}
	_, err := app.AbsoluteURL("post")
	wantError(t, err, "BaseURL")
	app.Config.BaseURL = "https://example.test"
	link, err := app.AbsoluteURL("tag", engine.Params{"tag": "a/b"})
	must(t, err)
	equal(t, "absolute", fmt.Sprint(link), "https://example.test/tags/a%2Fb")
}

func TestURL_ContextFillsRequiredParameters(t *testing.T) {
	app := newApp()
	app.Get("/@lang/list(/@page)", says("")).Alias("list")
	app.Get("/@lang/other/@page", func(c *engine.Context) (string, error) { return c.URL("list") })
	app.Get("/@lang/self/@id", func(c *engine.Context) (string, error) { return c.URL("", engine.Params{"id": 2}) })
	ask(t, app, "GET /pt/other/3").is(200, "/pt/list")
	ask(t, app, "GET /pt/self/1").is(200, "/pt/self/2")
}

func TestRedirectTo_LeadsToTargetOrFails(t *testing.T) {
	app := newApp()
	app.Get("/users/@id", says("user")).Alias("user")
	app.Post("/users/@id", func(c *engine.Context) error { return c.RedirectTo("user", engine.Params{"tab": "a b"}) })
	app.Get("/old/@id", func(c *engine.Context) error { c.Status(301); return c.RedirectTo("user") })
	app.Get("/lacking", func(c *engine.Context) error { return c.RedirectTo("user") })
	app.Get("/dropped", func(c *engine.Context) { _ = c.RedirectTo("usr") })
	ask(t, app, "POST /users/7").status(303).header("Location", "/users/7?tab=a+b")
	ask(t, app, "GET /old/7").status(301).header("Location", "/users/7")
	ask(t, app, "GET /lacking").status(500).header("Location", "")
	ask(t, app, "GET /dropped").status(500).header("Location", "")
}
