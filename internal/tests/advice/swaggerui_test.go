package advice_test

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/engine/openapi/swaggerui"
)

// triedWith serves a document at a path, and Swagger UI.
func triedWith(documentPath string, options ...swaggerui.Options) declare {
	return func(app *flight.Engine) {
		openapi.Serve(app, openapi.Options{Path: documentPath})
		swaggerui.Serve(app, options...)
	}
}

var _ = addCases(map[string]adviceCase{
	"swaggerui: two Options": {
		mistake:  triedWith("/api.json", swaggerui.Options{Path: "/ui"}, swaggerui.Options{DocumentPath: "/api.json"}),
		says:     "Put them into one.",
		followed: ways(triedWith("/api.json", swaggerui.Options{Path: "/ui", DocumentPath: "/api.json"})),
	},
	"swaggerui: a pattern": {
		mistake:  triedWith("", swaggerui.Options{Path: "/try/*"}),
		says:     "Give a path without parameters, optional parts or wildcards.",
		followed: ways(triedWith("", swaggerui.Options{Path: "/try"})),
	},
	"swaggerui: no document": {
		mistake:  triedWith("/api.json"),
		says:     "Call openapi.Serve, or set DocumentPath to the path of the document's route.",
		followed: ways(triedWith(""), triedWith("/api.json", swaggerui.Options{DocumentPath: "/api.json"})),
	},
})
