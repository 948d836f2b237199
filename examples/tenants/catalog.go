package main

import "github.com/flight/flight"

// Catalog holds each tenant's shop. It stands in for a database.
type Catalog map[string]*Shop

// Shop is what one tenant sells.
type Shop struct {
	Products []Product
}

// Product lives at a path that its shop has chosen.
type Product struct {
	ID    string
	Path  string
	Names map[string]string // by language
}

func sampleCatalog() Catalog {
	return Catalog{
		"tea": {Products: []Product{
			{"1", "green/sencha", map[string]string{"en": "Green tea", "pt": "Chá verde"}},
			{"2", "teapot", map[string]string{"en": "Teapot", "pt": "Bule"}},
		}},
		"bikes": {Products: []Product{
			{"1", "parts/bell", map[string]string{"en": "Bell", "pt": "Campainha"}},
		}},
	}
}

// currentShop returns a handler that takes a *Shop the one that the host names.
func currentShop(c *flight.Context, catalog Catalog) (*Shop, error) {
	if shop := catalog[c.Param("tenant")]; shop != nil {
		return shop, nil
	}
	return nil, flight.Error(404, "no such shop")
}

// find returns the first product that fits, or nil. A nil shop has none.
func (s *Shop) find(fits func(Product) bool) *Product {
	if s == nil {
		return nil
	}
	for _, product := range s.Products {
		if fits(product) {
			return &product
		}
	}
	return nil
}
