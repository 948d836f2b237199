package advice_test

import (
	"net/http"

	"github.com/flight/flight"
)

var _ = addCases(map[string]adviceCase{
	"KeepPrefix on a route": {
		mistake: func(app *flight.Engine) { app.Route("/dav/*", http.NewServeMux()).KeepPrefix() },
		says:    "Remove it, or use Mount to get every method and all paths under a prefix.",
		followed: ways(
			func(app *flight.Engine) { app.Route("/dav/*", http.NewServeMux()) },
			func(app *flight.Engine) { app.Mount("/dav", http.NewServeMux()).KeepPrefix() }),
	},
})
