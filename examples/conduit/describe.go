package main

import (
	"reflect"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

// describe serves /openapi.json, which is derived from the routes and their handlers' types.
func describe(app *flight.Engine) {
	openapi.Serve(app, openapi.Options{
		ErrorBody:     ErrorBody{},
		ErrorStatuses: errorStatuses,
		Security: map[string]openapi.Scheme{"Token": {
			Type: "apiKey", In: "header", Name: "Authorization",
			RequiredBy:  reflect.TypeFor[*CurrentUser](),
			OptionalFor: reflect.TypeFor[Visitor](),
		}},
	})
}
