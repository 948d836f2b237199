package main

import (
	"net/http"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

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

func flightApplication(w wiring) http.Handler { return flightWithUser(w, flightUser) }

// flightByContext reads the user as the peers do, from the framework's own context. Nobody then needs PathValue.
func flightByContext(w wiring) http.Handler {
	return flightWithUser(w, func(c *flight.Context) (*account, error) { return flightUser(c.Request()) })
}

func flightWithUser[From any](w wiring, user func(From) (*account, error)) http.Handler {
	app := flight.New()
	app.Config.Logger, app.Config.AccessLog = w.logger, true
	app.CORS(cors.Options{AllowedOrigins: []string{allowedOrigin}})
	for _, middleware := range w.middleware {
		app.Use(middleware)
	}
	app.Provide(w.db)
	app.ProvideScoped(user, begin, newController)
	app.Get(articlesPath+"/@id", (*controller).Show)
	app.Get(articlesPath, flightList)
	app.Post(articlesPath, flightCreate).Status(http.StatusCreated)
	for _, r := range w.routes {
		app.Route(r.method+" "+r.path, func(*flight.Context) error { return nil })
	}
	return built(app)
}

func flightUser(r *http.Request) (*account, error) {
	user, known := authenticate(r.Header.Get("Authorization"))
	if !known {
		return nil, flight.Error(http.StatusUnauthorized, "sign in first")
	}
	return user, nil
}

func flightList(c *controller, in *flightPage) ([]article, error) { return c.List(in.Page, in.Limit) }

func flightCreate(c *controller, in *flightDraft) (*article, error) {
	return c.Create(in.Title, in.Stars, in.Tags)
}
