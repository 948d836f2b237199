package advice_test

import (
	"net/http"
	"testing"

	"github.com/flight/flight"
)

var _ = addCases(map[string]adviceCase{
	"subtree: the paths below are meant": {
		mistake: handling("GET /static/", makeGreeting()), isLevel2: true,
		says:     "Add * after the slash to take them.",
		followed: ways(handling("GET /static/*", makeGreeting())),
		request:  "GET /static/css/site.css", want: "200 hello",
	},
	"subtree: one path is meant": {
		mistake: handling("/about/", makeGreeting().ServeHTTP), isLevel2: true,
		says: `remove the slash, or say .Suffix("/") to keep it in links.`,
		followed: ways(
			handling("/about", makeGreeting().ServeHTTP),
			func(app *flight.Engine) { app.Route("/about/", makeGreeting().ServeHTTP).Suffix("/") }),
		request: "GET /about/", want: "200 hello",
	},
})

func TestSubtree_IntendedSlashesDoNotWarn(t *testing.T) {
	for name, honest := range map[string]declare{
		"the root":         handling("GET /", makeGreeting()),
		"a group's root":   func(app *flight.Engine) { app.Group("/admin", nil).Get("/", makeGreeting()) },
		"a Flight handler": handling("GET /users/@id/", func(id int) int { return id }),
		"a wildcard":       handling("GET /files/*/raw/", makeGreeting()),
		"a mount":          func(app *flight.Engine) { app.Mount("/static/", makeGreeting()) },
		"a redirect":       func(app *flight.Engine) { app.Redirect("/old/", "/new/", http.StatusFound) },
		"a group's suffix": func(app *flight.Engine) { app.Group("/blog", nil).Suffix("/").Get("/about/", makeGreeting()) },
	} {
		if err := newApp(honest, true).Build(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
