package engine_test

import (
	"testing"

	"github.com/flight/flight/engine"
)

func debugged(debug bool) *engine.Engine {
	app := newApp()
	app.Config.Debug = debug
	app.Get("/users/@id", func(string) { panic("<i>boom") }).Alias("user")
	return app
}

func TestDebug_PageEscapesEverything(t *testing.T) {
	app := debugged(true)
	ask(t, app, "GET /users/%3Ci%3E?q=<i>", "Accept", "text/html", "Note", "<i>note", "Cookie", "hush").status(500).
		has("&lt;i&gt;boom", "debug_test.go", "<h2>Stack", "GET /users/@id", "&lt;i&gt;note").lacks("<i>").lacks("hush")
	ask(t, app, "GET /user/%3Ci%3E", "Accept", "text/html").status(404).has("come close", "GET /users/@id").lacks("<i>")
	ask(t, app, "GET /user/1").status(404).has(`"near"`, "debug_test.go")
}

func TestDebug_NothingShowsWhenOff(t *testing.T) {
	for _, accept := range []string{"text/html", "application/json"} {
		for path, status := range map[string]int{"/users/1": 500, "/user/1": 404} {
			ask(t, debugged(false), "GET "+path, "Accept", accept, "Note", "mine").status(status).
				lacks("boom").lacks(".go").lacks("user").lacks("mine").lacks("Debug")
		}
	}
}
