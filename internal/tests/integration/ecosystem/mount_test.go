package ecosystem

import (
	"net/http"
	"testing"

	"github.com/flight/flight"
)

func newShop() *flight.Engine {
	shop := newApp()
	shop.Get("/items/@name", func(c *flight.Context, name string) (string, error) {
		return c.URL("item", flight.Params{"name": name})
	}).Alias("item")
	shop.Redirect("/old/@name", "item", 301)
	return shop
}

func checkShop(t *testing.T, url string) {
	t.Helper()
	_, link := fetch(t, "GET", url+"/shop/items/a%20b")
	equal(t, "link", link, "/shop/items/a%20b")
	equal(t, "redirect", open(t, "GET", url+"/shop/old/tea").Header.Get("Location"), "/shop/items/tea")
	equal(t, "a miss", open(t, "GET", url+"/shop/nowhere").StatusCode, 404)
	equal(t, "another method", open(t, "POST", url+"/shop/items/tea").StatusCode, 405)
}

func TestMount_EngineWorksUnderServeMux(t *testing.T) {
	shop, mux := newShop(), http.NewServeMux()
	shop.Config.BaseURL = "/shop"
	must(t, shop.Build())
	mux.Handle("/shop/", shop)
	checkShop(t, serveHandler(t, mux))
}

func TestMount_EngineWorksUnderAnother(t *testing.T) {
	app := newApp()
	app.Mount("/shop", newShop())
	checkShop(t, serve(t, app))
}
