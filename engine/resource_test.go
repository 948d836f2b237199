package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type rest struct{}

func (*rest) Index() string            { return "index" }
func (*rest) Create() string           { return "create" }
func (*rest) Store() string            { return "store" }
func (*rest) Show(id string) string    { return "show " + id }
func (*rest) Edit(id string) string    { return "edit " + id }
func (*rest) Update(id string) string  { return "update " + id }
func (*rest) Destroy(id string) string { return "destroy " + id }
func (*rest) Put() string              { return "put" }
func (*rest) PurgeOld() string         { return "purge" }

type notes struct{}

func (notes) Show(c *engine.Context, item int, id string) string {
	return fmt.Sprintln(c.Param("line_item_id"), item, id)
}

func aliases(app *engine.Engine) string {
	var all []string
	for _, route := range app.Routes() {
		all = append(all, route.Alias)
	}
	return strings.Join(all, " ")
}

func TestResource_ConnectsRESTActions(t *testing.T) {
	for _, controller := range []any{&rest{}, func() *rest { return &rest{} }, flight.Of[*rest]()} {
		app := newApp()
		app.Resource("/users", controller)
		app.Provide(&rest{})
		for request, want := range map[string]string{
			"GET /users": "index", "POST /users": "store", "GET /users/create": "create", "GET /users/5": "show 5",
			"GET /users/5/edit": "edit 5", "PUT /users/5": "update 5", "PATCH /users/5": "update 5", "DELETE /users/5": "destroy 5",
		} {
			ask(t, app, request).is(200, want)
		}
		equal(t, "aliases", aliases(app), "users.index users.create users.store users.show users.edit users.update users.destroy")
	}
}

func TestResource_Options(t *testing.T) {
	app := newApp()
	app.Resource("/a", &rest{}).Only("show", "update", "destroy").Where("slug", "[a-z]+").Param("slug").
		Alias("posts").Action("update", "Put").Map("DELETE /old", "PurgeOld")
	app.Resource("/b", &rest{}).Except("create", "store", "edit", "update", "destroy").Use(needToken)
	equal(t, "aliases", aliases(app), "posts.purge-old posts.show posts.update posts.destroy b.index b.show")
	ask(t, app, "GET /a/x").is(200, "show x")
	ask(t, app, "GET /a/1").status(404)
	ask(t, app, "PUT /a/x").is(200, "put")
	ask(t, app, "DELETE /a/old").is(200, "purge")
	ask(t, app, "GET /b").status(401)
	ask(t, app, "POST /b").status(405)
}

func TestResource_NestedUnderMember(t *testing.T) {
	app := newApp()
	items := app.Resource("/line-items", &rest{}).Only("show")
	items.Resource("/notes", notes{})
	items.Where("id", "[0-9]+").Use(needToken)
	equal(t, "aliases", aliases(app), "line-items.show line-items.notes.show")
	ask(t, app, "GET /line-items/25/notes/x", "Authorization", "x").is(200, "25 25 x\n")
	ask(t, app, "GET /line-items/25/notes/3").status(401)
	ask(t, app, "GET /line-items/x/notes/3").status(404)
}
