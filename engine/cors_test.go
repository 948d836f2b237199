package engine_test

import (
	"testing"

	"github.com/go-chi/cors"

	"github.com/flight/flight/engine"
)

const site, allowOrigin = "https://app.example.test", "Access-Control-Allow-Origin"

func TestCORS_PreflightUsesPolicyOfItsRoute(t *testing.T) {
	app := newApp()
	app.Use(needToken)
	app.Group("/api", func(r *engine.Router) {
		r.Patch("/x", says(""))
		r.CORS(cors.Options{AllowedOrigins: []string{site}, AllowedHeaders: []string{"X-Own"}})
	})
	app.Group("/api", nil).CORS(cors.Options{AllowedOrigins: []string{"*"}}).Get("/x", says(""))
	preflight := func(origin, method, headers string) reply {
		return ask(t, app, "OPTIONS /api/x", "Origin", origin, "Access-Control-Request-Method", method, "Access-Control-Request-Headers", headers)
	}
	preflight(site, "PATCH", "content-type,x-own").is(204, "").header(allowOrigin, site).header("Access-Control-Allow-Methods", "PATCH")
	preflight(site, "PATCH", "x-other").header(allowOrigin, "")
	preflight("https://other.test", "PATCH", "").status(204).header(allowOrigin, "")
	preflight("https://other.test", "GET", "authorization").status(204).header(allowOrigin, "*")
	preflight(site, "DELETE", "").header(allowOrigin, "")
}

func TestCORS_HeadersOnErrors(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.CORS(withCredentials(site)).Use(middleware...)
		app.Get("/guarded", says("")).Use(needToken)
		app.Get("/panic", func() { panic("no") })
		for request, status := range map[string]int{"GET /guarded": 401, "GET /panic": 500, "GET /none": 404, "PUT /panic": 405, "GET /%00": 400} {
			ask(t, app, request, "Origin", site).status(status).header(allowOrigin, site)
		}
	})
}

func TestCORS_StaysInItsGroup(t *testing.T) {
	app := newApp()
	app.Group("/a", nil).CORS(withCredentials(site)).Get("/x", func() bool { return true })
	app.Get("/a/x", says("private"))
	ask(t, app, "GET /a/x", "Origin", site).is(200, "private").header(allowOrigin, "")
}
