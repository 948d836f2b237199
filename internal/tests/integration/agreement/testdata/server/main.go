// The test adds a file with the input types and the function addRoutes.
package main

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

func main() {
	app := flight.New()
	openapi.Serve(app)
	addRoutes(app)
	app.Run()
}
