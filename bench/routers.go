package main

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/go-chi/chi/v5"
	"github.com/gorilla/mux"
	"github.com/julienschmidt/httprouter"
	"github.com/labstack/echo/v5"

	"github.com/flight/flight"
)

// A router builds a handler for some routes, or panics if it refuses them. Each route's handler
// stores the route's index in hit. If hit is nil, all routes share one empty handler.
//
// Flight has its default configuration. The peers have no middleware at all, not even recovery.
type router struct {
	name  string
	build func(routes []route, hit *int) http.Handler
}

var (
	ours      = router{"flight", flightWith("@%s")}
	ginRouter = router{"gin", func(routes []route, hit *int) http.Handler { return buildGin(routes, hit) }}
	echoPeer  = router{"echo", buildEcho}
	chiPeer   = router{"chi", buildChi}
	routers   = []router{ours, ginRouter, echoPeer, {"httprouter", buildHTTPRouter}, {"ServeMux", buildServeMux}, chiPeer, {"gorilla/mux", buildGorilla}}
)

func pick[H any](hit *int, marking, empty H) H {
	if hit == nil {
		return empty
	}
	return marking
}

func built(app *flight.Engine) *flight.Engine {
	if err := app.Build(); err != nil {
		panic(err)
	}
	return app
}

func flightWith(param string, middleware ...any) func([]route, *int) http.Handler {
	return func(routes []route, hit *int) http.Handler {
		app := flight.New()
		app.Use(middleware...)
		for i, r := range routes {
			app.Route(r.method+" "+r.format(param), pick(hit, func(*flight.Context) error { *hit = i; return nil }, func(*flight.Context) error { return nil }))
		}
		return built(app)
	}
}

func newGin() *gin.Engine {
	gin.SetMode(gin.ReleaseMode)
	return gin.New()
}

func buildGin(routes []route, hit *int, middleware ...gin.HandlerFunc) http.Handler {
	app := newGin()
	app.Use(middleware...)
	for i, r := range routes {
		app.Handle(r.method, r.format(":%s"), pick(hit, func(*gin.Context) { *hit = i }, func(*gin.Context) {}))
	}
	return app
}

func buildEcho(routes []route, hit *int) http.Handler {
	app := echo.New()
	for i, r := range routes {
		app.Add(r.method, r.format(":%s"), pick(hit, func(*echo.Context) error { *hit = i; return nil }, func(*echo.Context) error { return nil }))
	}
	return app
}

func buildHTTPRouter(routes []route, hit *int) http.Handler {
	app := httprouter.New()
	for i, r := range routes {
		app.Handle(r.method, r.format(":%s"), pick(hit,
			func(http.ResponseWriter, *http.Request, httprouter.Params) { *hit = i },
			func(http.ResponseWriter, *http.Request, httprouter.Params) {}))
	}
	return app
}

func marking(hit *int, index int) http.HandlerFunc {
	return pick(hit, func(http.ResponseWriter, *http.Request) { *hit = index }, func(http.ResponseWriter, *http.Request) {})
}

func buildServeMux(routes []route, hit *int) http.Handler {
	app := http.NewServeMux()
	for i, r := range routes {
		path := r.format("{%s}")
		if path == "/" {
			path = "/{$}"
		}
		app.Handle(r.method+" "+path, marking(hit, i))
	}
	return app
}

func buildChi(routes []route, hit *int) http.Handler {
	app := chi.NewMux()
	for i, r := range routes {
		app.Method(r.method, r.format("{%s}"), marking(hit, i))
	}
	return app
}

func buildGorilla(routes []route, hit *int) http.Handler {
	app := mux.NewRouter()
	for i, r := range routes {
		app.Handle(r.format("{%s}"), marking(hit, i)).Methods(r.method)
	}
	return app
}
