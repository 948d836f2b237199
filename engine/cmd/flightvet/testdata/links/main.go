package main

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine/cmd/flightvet/testdata/site"
)

type things struct{}

func (things) Index()    {}
func (things) Show()     {}
func (things) PurgeOld() {}

type named struct{}

func (named) Name() string              { return "shop" }
func (named) Register(r *flight.Router) { r.Get("/", nothing).Alias("front") }

func nothing() {}

func anywhere(c *flight.Context) { c.URL("user") }

func main() {
	app := flight.App()
	site.Add(app)
	app.Get("/", nothing).Alias("home")
	app.Get("/users/@id(/@tab)", nothing).Alias("user")
	app.Get("/pages/@page", nothing).Default("page", 1).Alias("page")
	app.Get("/files/@path:.*", nothing).Alias("files")
	app.Get("/docs/@path", nothing).Where("path", ".*").Alias("docs")
	app.Group("/api/@version", func(r *flight.Router) {
		r.AliasPrefix("api:")
		r.Get("/ping", func(c *flight.Context) {
			c.URL("")
			c.URL("ping")
			c.URL("/api:ping")
			c.URL("pong")         // want `Did you mean "ping"`
			c.URL("/ping")        // want `no route has the alias "/ping"`
			c.AbsoluteURL("user") // want `lacks a value for @id`
			c.RedirectTo("pong")  // want `Did you mean "ping"`
			c.RedirectTo("user")  // want `lacks a value for @id`
			c.RedirectTo("user", flight.Params{"id": 1})
		}).Alias("ping")
		r.Redirect("/old", "ping", 301)
	})
	app.Module("/store", named{})
	all := app.Resource("/things", things{}).Map("DELETE /old", "PurgeOld")
	all.Route("index").Alias("everything")
	all.Resource("/parts", things{})
	app.Resource("/items", things{}).Alias("item")
	app.Controller("thing", things{}).Actions("Index", "PurgeOld")
	app.Get("/c/@controller", "@controller/index").Alias("convention")
	app.Fallbacks()
	app.Use(anywhere)
	app.Update(func(r *flight.Router) { r.Get("/late", nothing).Alias("late") })

	app.URL("home")
	app.URL("api:ping", flight.Params{"version": 1})
	app.URL("shop:front")
	app.URL("forum:topic", flight.Params{"topic": 1})
	app.URL("things.purge-old")
	app.URL("everything")
	app.URL("item.index")
	app.URL("thing")
	app.URL("thing/purge-old")
	app.URL("Thing->PurgeOld")
	app.URL("convention")
	app.URL("late")
	app.URL("page")
	app.URL("files")
	app.URL("docs")
	app.URL("user", flight.Params{"tab": 1}, flight.Params{"id": 1})
	app.URL("user", flight.Params{app.Config.Name: 1})
	params := flight.Params{}
	params["id"] = 1
	app.URL("user", params)
	app.URL("user", []flight.Params{params}...)
	app.Redirect("/path", "/somewhere", 301)
	app.Redirect("/away", "https://example.com", 301)

	flight.URL("hom")                                    // want `no route has the alias "hom".\n.*Did you mean "home"`
	app.AbsoluteURL("ping")                              // want `"ping"`
	app.URL("store:front")                               // want `"store:front"`
	app.URL("things.edit")                               // want `"things.edit"`
	app.URL("items.index")                               // want `"items.index"`
	app.URL("thing/show")                                // want `"thing/show"`
	app.URL("thong/index")                               // want `"thong/index"`
	app.Redirect("/gone", "usr", 301)                    // want `Did you mean "user"`
	app.URL("user")                                      // want `the link to "user" \(GET /users/@id\(/@tab\)\) lacks a value for @id`
	app.URL("user", flight.Params{"ID": 1})              // want `@id`
	app.URL("api:ping", nil)                             // want `@version`
	app.URL("things.parts.show", flight.Params{"id": 1}) // want `@thing_id`
}
