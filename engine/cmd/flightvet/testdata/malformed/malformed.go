package malformed

import (
	"net/http"

	"github.com/flight/flight"
)

type (
	action   string
	pointed  struct{}
	selfMade func(...int)
)

func (*pointed) ServeHTTP(http.ResponseWriter, *http.Request) {}
func (selfMade) ServeHTTP(http.ResponseWriter, *http.Request) {}

func nothing() {}

func Patterns(app *flight.Engine, r *flight.Router, unknown string) {
	app.Get("users", nothing)                       // want `a path starts with /`
	app.Get("GET /users", nothing)                  // want `the method is given twice`
	app.Route("/blog(/@year", nothing)              // want `\^`
	app.Get("/@id:[0-9", nothing)                   // want `\^`
	app.Get("", nothing)                            // want `a path starts with /`
	app.Group("/@id", nil).Get("/@id", nothing)     // want `@id is used twice`
	app.Group("/*", nil).Mount("/in", new(pointed)) // want `at most one wildcard`
	app.Group("admin", nil).Get("/", nothing)       // want `the prefix "admin"`
	app.Redirect("old", "/new", 301)                // want `a path starts with /`
	r.Get("/@a/@a", nothing)                        // want `@a is used twice`

	r.Get("", nothing)
	r.Get("/@year)", nothing)
	app.Group("/blog(/archive", nil).Get("/@year)", nothing)
	app.Group(unknown, nil).Get("", nothing)
	app.Get(unknown, nothing)
}

func Handlers[H any, E error](app *flight.Engine, unknown any, generic H, failing func() (int, E)) {
	app.Get("/", 42)                                        // want `a int is no handler`
	app.Get("/", nil)                                       // want `the handler is nil`
	app.Get("/", action("post/view"))                       // want `a malformed.action is no handler`
	app.Get("/", pointed{})                                 // want `pointer receiver`
	app.Get("/", func(...string) {})                        // want `variadic`
	app.Get("/", func() (int, string) { return 0, "" })     // want `results that cannot be used`
	app.Get("/", func() (error, error) { return nil, nil }) // want `results that cannot be used`
	app.NotFound(func() (a, b int, err error) { return })   // want `results that cannot be used`

	app.Get("/", "post/view")
	app.Get("/", new(pointed))
	app.Get("/", selfMade(nil))
	app.Get("/", unknown)
	app.Get("/", generic)
	app.Get("/", failing)
	app.Get("/", app.Health())
	app.Get("/", func() (int, *flight.HTTPError) { return 0, nil })
	app.Get(pair())
	app.CatchAll(nil)
}

func pair() (string, any) { return "/", nothing }
