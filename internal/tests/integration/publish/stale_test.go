package publish

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

// spy keeps the failures of a test to itself.
type spy struct {
	testing.TB
	failures string
}

func (s *spy) Errorf(format string, args ...any) { s.failures += fmt.Sprintf(format, args...) }

func stale(baseURL string) *engine.Engine {
	app := engine.New()
	app.Config.BaseURL = baseURL
	openapi.Serve(app, openapi.Options{Servers: []openapi.Server{{URL: "https://elsewhere.test/v1"}}})
	app.Use(func(next http.Handler) http.Handler { // a copy of the request must not hide the route from the recipe
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r.Clone(r.Context())) })
	})
	app.Get("/good/@id:[0-9]+", func(int) Task { return Task{Title: "a", State: "open", Rank: "low"} })
	app.Get("/enum", func() Task { return Task{Title: "a", State: "open", Rank: "urgent"} })
	app.Get("/stated-enum", func() []State { return []State{"paused"} })
	app.Get("/type", func(c *engine.Context) error { return c.JSON(200, 1) }).Responds(200, engine.Reply{ContentType: "text/csv"})
	app.Get("/text", func(c *engine.Context) { _, _ = c.Write([]byte("a")) }).Responds(200, engine.Reply{Body: Month{}})
	app.Get("/empty", func(*engine.Context) {}).Responds(200, engine.Reply{Body: Month{}})
	app.Get("/body", func(c *engine.Context) error { return c.JSON(409, Month{}) }).Responds(409, engine.Reply{Body: Failure{}})
	app.Get("/status", func() error { return engine.Error(http.StatusGone, "") })
	app.Get("/null", func() Page[any] { return Page[any]{} })
	app.Get("/hidden", func() error { return engine.Error(http.StatusGone, "") }).Hide()
	return app
}

func TestStale_RecipeFindsAStaleDescription(t *testing.T) {
	for baseURL, prefix := range map[string]string{"": "", "/app/": "/app", "https://shop.test/app": "/app"} {
		s := &spy{TB: t}
		client := newClient(s, stale(baseURL))
		for path, want := range map[string]string{
			"/enum":        "rank",
			"/stated-enum": "dropped",
			"/type":        `lacks the content type "application/json`,
			"/text":        `lacks the content type "text/`,
			"/empty":       `lacks the content type ""`,
			"/body":        "reason",
			"/status":      "lacks the status 410",
			"/null":        "rows",
			"/good/1":      "",
			"/good/x":      "",
			"/hidden":      "",
			"/docs":        "",
			"/missing":     "",
		} {
			s.failures = ""
			client.Get(prefix + path)
			if fault, _, _ := strings.Cut(s.failures, "\nanswer "); !strings.Contains(fault, want) || (fault == "") != (want == "") {
				t.Errorf("%s%s: got %q, want %q", baseURL, path, fault, want)
			}
		}
	}
}

func TestStale_AwkwardResponsesPassTheRecipe(t *testing.T) {
	client := newClient(t, awkward(false))
	for _, path := range []string{
		"/shapes/pets", "/paths/months", "/paths/months/1", "/paths/blog", "/paths/blog/2025/a", "/paths/files/a", "/paths/files/a/b",
		"/paths/items/1", "/paths/items/a", "/paths/states/open", "/paths/hidden", "https://a.awkward.test/paths/tenant",
		"/contents/export", "/contents/report", "/contents/rows", "/contents/anything", "/contents/events",
	} {
		client.Get(path).ExpectStatus(200)
	}
	client.Get("/paths/old").ExpectStatus(301)
	client.Get("/tasks").ExpectStatus(401)
	client.Get("/contents/own").ExpectStatus(410)
	client.Delete("/shapes/pets").ExpectStatus(405)
	client.PostJSON("/shapes/odd", `{}`).ExpectStatus(200)
	client.PostJSON("/shapes/odd", `{"odd": {"flag": "true", "size": "m", "state": "done", "tree": {"a": {}}, "byId": {"1": [null, {}]},
		"pairs": [{"key": "a", "value": [1, 2]}], "address": "192.0.2.1", "bytes": "aGk=", "big": 5, "raw": [1], "any": "a"}}`).ExpectStatus(200)
	client.PostJSON("/shapes/pets", `{"pet": {"kind": "dog"}}`).ExpectStatus(200)
	client.PostJSON("/shapes/pets", `{}`).ExpectStatus(422)
	client.PutJSON("/shapes/folders", `{"root": {"name": "a", "children": [{"name": "b"}]}}`).ExpectStatus(200)
	client.PatchJSON("/shapes/folders", `{"root": {"name": "a"}, "version": 1}`).ExpectStatus(204)
	client.PostForm("/contents/letters", url.Values{"to": {"Ann"}}).ExpectStatus(201)
	client.Header.Set("Accept", "application/x-ndjson")
	client.Get("/contents/rows").ExpectHeader("Content-Type", "application/x-ndjson")
}
