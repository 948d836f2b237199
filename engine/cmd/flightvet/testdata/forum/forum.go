// Package forum is a library, whose links and parameters only a program can judge.
package forum

import "github.com/flight/flight"

type Module struct{}

func (Module) Register(r *flight.Router) {
	r.Get("/@topic", show).Alias("topic")
	r.Get("/exported", Exported)
}

func show(c *flight.Context) {
	c.Param("topik")        // want `reads @topik`
	c.Param("organization") // another program's prefix may have it
	c.URL("home")
	c.URL("topic")
	c.URL("hoem") // want `no route has the alias "hoem"`
}

func Exported(c *flight.Context) { c.Param("id") }

// Unused is there for some other program.
func Unused(c *flight.Context) { c.URL("elsewhere") }

type Posts struct{}

func (Posts) Index(c *flight.Context) { c.URL("posts.all") } // want `"posts.all"`
func (Posts) Show(c *flight.Context)  { c.URL("posts.edit") }
