package main

import "github.com/flight/flight"

type blog struct{}

func (blog) Register(r *flight.Router) {
	r.Get("/", func(c *flight.Context) { c.Param("site") }).Alias("posts")
}

type pages struct{}

func (pages) Show(c *flight.Context) { c.Param("id") }

type server struct{ api *flight.Router }

func main() {
	for _, module := range []flight.Module{blog{}} {
		flight.App().Module("/@site/blog", module)
	}
	for path, controller := range map[string]any{"/pages": pages{}} {
		flight.Resource(path, controller)
	}
	flight.Get("/page", pages{}.Show)
	api := flight.Group("/api", nil)
	api.Get("/", func(c *flight.Context) { c.Param("tenant") })
	server{api}.api.Host("@tenant.example.com")

	flight.URL("blog:posts", flight.Params{"site": "a"})
	flight.URL("pages.show", flight.Params{"id": 1})
	flight.URL("blog:psots") // want `"blog:psots"`
}
