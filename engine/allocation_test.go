//go:build !race

package engine_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/cors"
	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
)

// discard is a ResponseWriter that allocates nothing itself.
type discard struct{ header http.Header }

func (d discard) Header() http.Header       { return d.header }
func (discard) WriteHeader(int)             {}
func (discard) Write(p []byte) (int, error) { return len(p), nil }

// The race detector makes sync.Pool drop items, so these counts hold only without it.
func TestAllocations_PerRequest(t *testing.T) {
	type point struct{ X, Y int }
	origin, empty := &point{}, func(*engine.Context) error { return nil }
	wrap := func(next engine.Handler) engine.Handler { return func(c *engine.Context) error { return next(c) } }

	app := newApp()
	app.Provide(origin)
	app.Get("/plain/@a/@b", empty)
	app.Get("/digits/@a:[0-9]+/@b:[0-9]+", empty)
	app.Get("/uuid/@a:[0-9a-f]{8}-[0-9a-f]{4}/@b:en|fr", empty)
	app.Get("/optional(/@a(/@b))", empty)
	app.Get("/affix/v@a.json/*", empty)
	app.Get("/wrapped", empty).Use(wrap, wrap, wrap, wrap, wrap)
	app.Get("/text/@a", func(a string) string { return a })
	app.Get("/json", func(c *engine.Context) error { return c.JSON(http.StatusOK, origin) })
	app.Get("/injected", func(*point, *engine.Context) error { return nil })

	for path, want := range map[string]struct{ status, allocations int }{
		"/plain/a/b.c": {200, 0}, "/digits/12/34": {200, 0}, "/uuid/0123abcd-0a1b/fr": {200, 0}, "/optional/a": {200, 0},
		"/affix/v1.json/a/b": {200, 0}, "/wrapped": {200, 0}, "/text/hello": {200, 0}, "/json": {200, 0},
		"/injected": {200, 2}, "/missing": {404, 0},
	} {
		ask(t, app, "GET "+path).status(want.status)
		w, r := discard{http.Header{}}, httptest.NewRequest(http.MethodGet, path, nil)
		got := testing.AllocsPerRun(200, func() {
			app.ServeHTTP(w, r)
			clear(w.header)
		})
		equal(t, path+": allocations", int(got), want.allocations)
	}
}

type (
	visitor   struct{ name string }
	loans     struct{ open bool }
	bookshelf struct {
		visitor *visitor
		loans   *loans
	}
	book struct {
		ID    int       `json:"id"`
		Title string    `json:"title"`
		Added time.Time `json:"added"`
		Tags  []string  `json:"tags"`
	}
	bookPage struct {
		engine.Input
		Limit int `query:"limit" validate:"min=1,max=100"`
	}
	bookDraft struct {
		engine.Input
		Title string `json:"title" validate:"required"`
	}
)

// library has what a service has. Its constructors make three allocations.
func library() *engine.Engine {
	app, books := engine.New(), slices.Repeat([]book{{1, "Emma", time.Now(), []string{"a", "b"}}}, 100)
	app.Config.Logger, app.Config.AccessLog = zerolog.New(io.Discard), true
	app.CORS(cors.Options{AllowedOrigins: []string{"https://a.test"}})
	app.ProvideScoped(
		func(r *http.Request) *visitor { return &visitor{r.Header.Get("Origin")} },
		func() (*loans, func(error) error, error) {
			return &loans{true}, func(error) error { return nil }, nil
		},
		func(v *visitor, l *loans) *bookshelf { return &bookshelf{v, l} })
	show := func(_ *bookshelf, id int) (*book, error) { return &books[id], nil }
	app.Get("/books/@id", show)
	app.Get("/behind/one/@id", show).Use(passingOn)
	app.Get("/behind/three/@id", show).Use(passingOn, passingOn, passingOn)
	app.Get("/books", func(_ *bookshelf, in *bookPage) []book { return books[:in.Limit] })
	app.Post("/books", func(*bookshelf, *bookDraft) *book { return &books[0] })
	return app
}

func TestAllocations_WholeApplication(t *testing.T) {
	app := library()
	for line, want := range map[string]struct{ status, allocations int }{
		"GET /books/1": {200, 12}, "GET /behind/one/1": {200, 18}, "GET /behind/three/1": {200, 22},
		"GET /books?limit=50": {200, 16}, "GET /books?limit=100": {200, 16}, "POST /books": {200, 12}, "GET /missing": {404, 0},
	} {
		method, target, _ := strings.Cut(line, " ")
		w, r, body := discard{http.Header{}}, new(http.Request), strings.NewReader("")
		fresh := httptest.NewRequest(method, target, nil)
		fresh.Header = http.Header{"Origin": {"https://a.test"}, "Content-Type": {"application/json"}}
		const draft = `{"title":"Emma"}`
		if method == http.MethodPost {
			fresh.Body, fresh.ContentLength = io.NopCloser(body), int64(len(draft))
		}
		renewed := func() *http.Request { *r = *fresh; body.Reset(draft); return r }
		send(t, app, renewed()).status(want.status)
		got := testing.AllocsPerRun(200, func() {
			app.ServeHTTP(w, renewed())
			clear(w.header)
		})
		equal(t, line+": allocations", int(got), want.allocations)
	}
}
