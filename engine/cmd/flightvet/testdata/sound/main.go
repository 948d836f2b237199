// This program looks wrong, and is not. The tests run it to prove that.
package main

import (
	"log"
	"os"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type (
	Owner string
	Repo  string
)

func nothing() {}

type comments struct{}

func (comments) Show(id, userID string) {}

type users struct{}

func (users) Index() {}

func recursive(r *flight.Router, depth int) {
	r.Get("/leaf", nothing)
	if depth > 0 {
		recursive(r.Group("/deeper", nil), depth-1)
	}
}

func optional(r *flight.Router, hasID bool) {
	if !hasID {
		r.Get("/@id", nothing)
	}
}

func rename(r *engine.Resource) { r.Param("user_id") }

type shower interface{ Show(repo, owner string) }

type repos struct{}

func (repos) Show(owner, repo string) {}

func main() {
	app := flight.New()
	app.Provide(Owner("o"), Repo("r"))
	app.Get("/services/@owner/@repo", func(repo Repo, owner Owner) {})
	app.Get("/service/@owner/@repo", nothing).Use(func(repo Repo, owner string) {})
	app.Get("/shifted/@id/@name/@post", func(userID, name, id string) {})
	app.Get("/renamed/@id/@post", func(userID, id int) {})
	app.Get("/first/@owner/@repo", nothing).Use(func(repo string) {})
	app.Get("/twins/@userID/@user_id", func(user_id, userID string) {})

	var declared func(repo, owner string) = repos{}.Show
	app.Get("/declared/@owner/@repo", declared)
	app.Get("/abstract/@owner/@repo", shower(repos{}).Show)
	handler := func(repo, owner string) {}
	handler = repos{}.Show
	app.Get("/reassigned/@owner/@repo", handler)

	group := app.Group("/before/@owner", nil)
	group = app.Group("/after/@name", nil)
	group.Get("/@repo", func(repo, owner string) {})
	path := "/@id/@id"
	set := &path
	*set = "/pointer"
	app.Get(path, nothing)
	routers := []*flight.Router{app.Group("/listed/@user", nil)}
	routers[0].Get("/@name/@id", func(id, name, postID string) {})

	recursive(app.Group("/tree", nil), 2)
	optional(app.Group("/with/@id", nil), true)
	optional(app.Group("/without", nil), false)
	rename(app.Resource("/people", users{}).Alias("people").Resource("/comments", comments{}))
	chosen := app.Resource("/users", users{}).Resource("/comments", comments{})
	if len(os.Args) > 0 {
		chosen.Param("comment")
	}

	other := flight.New()
	other.Get("/other", nothing).Alias("same")
	app.Get("/same/@id", nothing).Alias("same")
	routers[0].Host("@tenant.example.com").Default("user", "me").AliasPrefix("listed:")
	routers[0].Get("/", func(c *flight.Context) { c.Param("tenant") }).Alias("all")
	var aliased interface {
		Default(string, any) *engine.Route
	} = app.Get("/abstract/@page", nothing).Alias("page")
	aliased.Default("page", 1)

	must(other.URL("same"))
	must(app.URL("listed:all", flight.Params{"tenant": "a"}))
	must(app.URL("page"))
	must(app.URL("people.comments.show", flight.Params{"person_id": 1, "user_id": 2}))
	must("", app.Check())
}

func must(_ string, err error) {
	if err != nil {
		log.Fatal(err)
	}
}
