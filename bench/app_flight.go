package main

import (
	"context"
	"net/http"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/calling/invoke"
)

//go:generate flightgen

type flightPage struct {
	flight.Input
	Page  int `query:"page" validate:"min=1,max=1000"`
	Limit int `query:"limit" validate:"min=1,max=100"`
}

type flightDraft struct {
	flight.Input
	Title string   `json:"title" validate:"required,max=200"`
	Stars int      `json:"stars" validate:"min=1,max=5"`
	Tags  []string `json:"tags" validate:"max=10"`
}

func flightApplication(w wiring) http.Handler {
	app := flightService(w)
	app.ProvideScoped(flightUser)
	return built(app)
}

// flightByContext reads the user as the peers do, from the framework's own context. Nobody then needs PathValue.
func flightByContext(w wiring) http.Handler {
	app := flightService(w)
	app.ProvideScoped(func(c *flight.Context) (*account, error) { return flightUser(c.Request()) })
	return built(app)
}

// flightAtDesk has a user whose constructor has a real signature too.
func flightAtDesk(w wiring) http.Handler {
	app := flightService(w)
	app.ProvideScoped(flightDeskUser)
	return built(app)
}

// flightService is the application without a constructor of the user.
func flightService(w wiring) *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.AccessLog = w.logger, true
	app.CORS(cors.Options{AllowedOrigins: []string{allowedOrigin}})
	for _, middleware := range w.middleware {
		app.Use(middleware)
	}
	app.Provide(w.db, w.accounts, flight.As[storage](w.storage))
	app.ProvideScoped(begin, newController, openStore, newDesk)
	app.Get(deskPath+"/@id", (*desk).Show)
	app.Get(articlesPath+"/@id", (*controller).Show)
	app.Get(articlesPath, flightList)
	app.Post(articlesPath, flightCreate).Status(http.StatusCreated)
	for _, r := range w.routes {
		app.Route(r.method+" "+r.path, func(*flight.Context) error { return nil })
	}
	return app
}

// bothWays returns an application with the calls of flight_gen.go, and as a program without that file has it.
func bothWays(build func(wiring) http.Handler) []framework {
	byReflect := func(w wiring) (handler http.Handler) {
		invoke.WithoutTypedCalls(func() { handler = build(w) })
		return handler
	}
	return []framework{{"flight, generated", build}, {"flight, reflect", byReflect}}
}

func flightDeskUser(ctx context.Context, r *http.Request, accounts *directory) (*account, error) {
	user, known := accounts.authenticate(ctx, r.Header.Get("Authorization"))
	if !known {
		return nil, flight.Error(http.StatusUnauthorized, "sign in first")
	}
	return user, nil
}

func flightUser(r *http.Request) (*account, error) {
	user, known := authenticate(r.Header.Get("Authorization"), readerToken)
	if !known {
		return nil, flight.Error(http.StatusUnauthorized, "sign in first")
	}
	return user, nil
}

func flightList(c *controller, in *flightPage) ([]article, error) { return c.List(in.Page, in.Limit) }

func flightCreate(c *controller, in *flightDraft) (*article, error) {
	return c.Create(in.Title, in.Stars, in.Tags)
}
