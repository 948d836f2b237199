package main

import (
	"maps"
	"slices"

	"github.com/flight/flight"
)

// Link is sent as JSON or, when the path ends in .xml, as XML.
type Link struct {
	Name string `json:"name" xml:"name"`
	URL  string `json:"url" xml:"url"`
}

// listShops links to other hosts, so its URLs come out absolute.
func listShops(c *flight.Context, catalog Catalog) ([]Link, error) {
	var links []Link
	for _, tenant := range slices.Sorted(maps.Keys(catalog)) {
		url, err := c.URL("shop", flight.Params{"tenant": tenant})
		if err != nil {
			return nil, err
		}
		links = append(links, Link{tenant, url})
	}
	return links, nil
}

func showShop(c *flight.Context, shop *Shop) ([]Link, error) {
	var links []Link
	for _, product := range shop.Products {
		link, err := linkTo(c, product)
		if err != nil {
			return nil, err
		}
		links = append(links, link)
	}
	return links, nil
}

// showProduct runs only for an id that the rule has found.
func showProduct(c *flight.Context, shop *Shop) (Link, error) {
	return linkTo(c, *shop.find(func(p Product) bool { return p.ID == c.Param("id") }))
}

// linkTo names neither the tenant nor the language: both carry over from the request.
func linkTo(c *flight.Context, product Product) (Link, error) {
	url, err := c.URL("product", flight.Params{"id": product.ID})
	return Link{product.Names[c.Param("lang")], url}, err
}
