// Tenants serves one shop a subdomain, in two languages, at addresses that come from its catalog.
//
//	http://127.0.0.1:8080/                           links to the shops
//	http://tea.localhost:8080/pt                     a shop, in Portuguese
//	http://tea.localhost:8080/pt/green/sencha.xml    a product, as XML
package main

import (
	"log"

	"github.com/flight/flight"
)

func main() {
	if err := newApp(sampleCatalog()).Start("127.0.0.1:8080"); err != nil {
		log.Fatal(err)
	}
}

func newApp(catalog Catalog) *flight.Engine {
	app := flight.New()
	app.Config.StrictLevel = 2
	app.Provide(catalog)
	app.ProvideScoped(currentShop)

	app.Group("(/@lang:en|pt)", func(r *flight.Router) {
		r.Host("@tenant.localhost").Default("lang", "en").Persist("lang")

		r.Get("/", showShop).Alias("shop")
		r.Rule(newProductRule, showProduct).Extensions("json", "xml").Alias("product")
	})

	// This takes every host, so it comes after the shops' own front page.
	app.Get("/", listShops)
	return app
}
