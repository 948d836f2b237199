package main

import "github.com/flight/flight"

func onTwo(c *flight.Context) {
	c.Param("id")
	c.Param("slug")
	c.Param("name") // want `reads @name, which its route lacks: GET /a/@id and GET /b/@slug`
}

func alsoCalled(c *flight.Context)     { c.Param("other") }
func alsoStored(c *flight.Context)     { c.Param("other") }
func alsoMiddleware(c *flight.Context) { c.Param("other") }
func alsoRuled(c *flight.Context)      { c.Param("other") }
func alsoUnsettled(c *flight.Context)  { c.Param("other") }
func neverRouted(c *flight.Context)    { c.Param("other") }

type notes struct{}

func (notes) Show(c *flight.Context) {
	c.Param("slug")
	c.Param("id") // want `GET /notes/@slug`
}
func (notes) Index(c *flight.Context) { c.Param("page") }
func (notes) Edit(c *flight.Context)  { c.Param("other") } // also called through an interface

type pages struct{}

func (pages) View(c *flight.Context) { c.Param("other") } // also an action

var (
	pattern = "/linked" // the linker may set it
	rule    flight.Rule
	editor  interface{ Edit(*flight.Context) } = notes{}
	stored                                     = map[string]any{"a": alsoStored}
)

func addHost(r *flight.Router) { r.Host("@region.example.com") }

func main() {
	app := flight.New()
	app.Get("/users/@id", func(c *flight.Context) {
		c.Param("id")
		c.Param("idd")            // want `reads @idd.*\n.*Did you mean "id"`
		func() { c.Param("*") }() // want `reads @\*`
		c.Param(c.Query("name"))
		alsoCalled(c)
		editor.Edit(c)
	})
	app.Group("/@org", func(r *flight.Router) {
		r.Get("/files(/@kind)/*", func(c *flight.Context) {
			_ = c.Param("org") + c.Param("kind") + c.Param("*") + c.Param("tenant") + c.Param("fixed")
			c.Param("region") // want `reads @region`
		}).Default("fixed", 1)
		r.Host("@tenant.example.com")
	})
	regional := app.Group("/regional", nil)
	regional.Get("/", func(c *flight.Context) { c.Param("region") })
	addHost(regional)

	app.Get("/a/@id", onTwo)
	app.Get("/b/@slug", onTwo)
	app.Get("/called", alsoCalled)
	app.Get("/stored", alsoStored)
	app.Get("/middleware", alsoMiddleware)
	app.Group("/@other", nil, alsoMiddleware)
	app.Get("/ruled", alsoRuled)
	app.Rule(rule, alsoRuled)
	app.Get("/unsettled", alsoUnsettled)
	app.Get(pattern, alsoUnsettled)
	app.Resource("/notes", notes{}).Param("slug").Route("index").Default("page", 1)
	app.Get("/view", pages{}.View)
	app.Controller("page", pages{}).Actions("View")

	held := func(c *flight.Context) { c.Param("other") }
	app.Get("/held", held)
	app.NotFound(held)
	app.Get("/replaced", func(c *flight.Context) {
		c = new(flight.Context)
		c.Param("other")
	})
	group := app.Group("/first", nil)
	group = app.Group("/second/@other", nil)
	group.Get("/", func(c *flight.Context) { c.Param("other") })
}
