package main

import (
	"reflect"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

// describe serves /openapi.json, which is derived from the routes and their handlers' types.
func describe(app *flight.Engine) {
	openapi.Serve(app, openapi.Options{
		Description:   "The RealWorld API: articles, comments, profiles and tags.",
		ErrorBody:     ErrorBody{},
		ErrorStatuses: errorStatuses,
		Security: map[string]openapi.Scheme{"Token": {
			Type: "apiKey", In: "header", Name: "Authorization",
			Description: "Send `Authorization: Token <token>`, with the word Token and the token that signing up or in has given.",
			RequiredBy:  reflect.TypeFor[*CurrentUser](),
			OptionalFor: reflect.TypeFor[Visitor](),
		}},
	})
}
