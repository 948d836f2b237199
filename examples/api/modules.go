package main

import (
	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

// API is the module that guards every module inside it.
type API struct{ Origins []string }

// Name starts the aliases with "api:". Without it, the prefix would make that "v1:".
func (API) Name() string { return "api" }

// Register is called by app.Module.
func (m API) Register(r *flight.Router) {
	r.Provide(NewToken)
	r.CORS(cors.Options{AllowedOrigins: m.Origins, ExposedHeaders: []string{"Location"}})
	r.Use(requireToken)
	r.Module("", Notebook{})
}

// Notebook is the module of the notes. It has no prefix, and so adds nothing to the aliases.
type Notebook struct{}

// Register brings the routes together with the service that they need.
func (Notebook) Register(r *flight.Router) {
	r.Provide(NewStore)
	r.Resource("/notes", NewNotes).Where("id", "[0-9]+")
	r.Get("/notes/export", exportNotes)
}
