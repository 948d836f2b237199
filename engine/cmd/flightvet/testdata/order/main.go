package main

import (
	"context"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/cmd/flightvet/testdata/repos"
)

type (
	Tenant string
	ID     int
)

func swapped(repo, owner string)                  {}
func generic[T any](repo, owner string) (t T)     { return t }
func guard(c *flight.Context, repo, owner string) {}

type comments struct{}

func newComments() *comments          { return nil }
func (*comments) Index(userID int)    {}
func (*comments) Show(id, userID int) {}
func (*comments) Vote(id, userId int) {}

type bySlug struct{}

func (bySlug) Put(slug, userID string) {}

type filter struct{}

func (filter) Before(repo, owner string) {}

type module struct{}

func (module) Register(r *flight.Router) {
	r.Get("/@repo", swapped) // want `GET /module/@owner/@repo: swapped takes`
}

func helper(r *flight.Router) {
	r.Group("/in", nil).Get("/@repo", swapped) // want `GET /helper/@owner/in/@repo`
}

func callback(r *flight.Router) {
	r.Get("/@repo", swapped) // want `GET /callback/@owner/@repo`
}

type server struct {
	*flight.Engine
	api *flight.Router
}

func main() {
	app := flight.New()
	app.Get("/@owner/@repo", func(repo, owner string) {})                                    // want `the function takes \(repo, owner\), so repo gets @owner.\n.*order: owner, repo`
	flight.Route("PUT /@owner/@repo", swapped)                                               // want `PUT /@owner/@repo`
	app.Get("/@a/@b/@c", func(b, c, a int) {})                                               // want `b gets @a`
	app.Get("/@x/@a/@b/*", func(_ context.Context, first, b string, a *int, rest string) {}) // want `b gets @a`
	app.Get("/@owner/@repo", generic[int])                                                   // want `generic takes`
	app.Get("/@owner/@repo", (*repos.Repos).Show)                                            // want `Show takes`
	app.Get("/@owner/@repo", new(repos.Repos).Show)                                          // want `Show takes`
	app.Get("/@owner/@repo", repos.Star)                                                     // want `Star takes`
	app.Get("/@owner/@repo", func(t Tenant, repo, owner string) {})                          // want `repo gets @owner`
	app.Get("/@day/@room", func(room string, day time.Time) {})                              // want `room gets @day`
	app.Get("/@user_id/@id", func(id, userID ID) {})                                         // want `id gets @user_id`
	held := func(repo, owner string) {}
	app.Get("/@owner/@repo", held) // want `repo gets @owner`

	owner := app.Group("/variable/@owner", nil).Scheme("https")
	owner.Get("/@repo", swapped) // want `GET /variable/@owner/@repo`
	app.Group("/literal/@owner", func(r *flight.Router) {
		r.Get("/@repo", swapped) // want `GET /literal/@owner/@repo`
	})
	app.Group("/callback/@owner", callback)
	helper(app.Group("/helper/@owner", nil))
	app.Module("/module/@owner", module{})
	repos.Register(app.Group("/library/@owner", nil))
	s := server{Engine: app}
	s.Group("/embedded/@owner", nil).Get("/@repo", swapped) // want `GET /embedded/@owner/@repo`
	s.api.Get("/@owner/@repo", swapped)                     // want `repo gets @owner`

	app.Middleware("guard", guard)
	app.Get("/@owner/@repo", func() {}).Use(guard)                         // want `guard takes`
	app.Get("/@owner/@repo", func() {}).Use("guard")                       // want `guard takes`
	app.Get("/@owner/@repo", func() {}).Use(flight.Of[filter]())           // want `Before takes`
	app.Group("/@owner", nil, guard).Get("/@repo/@tag", func() {})         // want `guard takes`
	app.Group("/@owner", nil).BeforeAction(guard).Get("/@repo", func() {}) // want `guard takes`

	users := app.Resource("/users", repos.Users{})
	users.Resource("/comments", newComments)                                                     // want `GET /users/@user_id/comments/@id: Show takes`
	users.Resource("/votes", flight.Of[*comments]()).Only("index").Map("POST /@id/vote", "Vote") // want `Vote takes`
	users.Resource("/pages", bySlug{}).Param("slug").Action("update", "Put")                     // want `slug gets @user_id`
	users.Resource("/lists", newComments).Except("show")
}
