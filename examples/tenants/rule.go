package main

import (
	"context"
	"fmt"
	"net/http"
)

// productRule takes the paths that a shop has given its products, which no pattern can know.
type productRule struct{ catalog Catalog }

func newProductRule(catalog Catalog) *productRule { return &productRule{catalog} }

// Parse turns "green/sencha" into the product's id.
func (rule *productRule) Parse(r *http.Request, path string) (map[string]string, error) {
	tenant := r.PathValue("tenant")
	product := rule.catalog[tenant].find(func(p Product) bool { return p.Path == path })
	if product == nil {
		return nil, nil // Later routes get their turn.
	}
	return map[string]string{"id": product.ID}, nil
}

// Build turns the id back into the path.
func (rule *productRule) Build(_ context.Context, params map[string]string) (string, error) {
	product := rule.catalog[params["tenant"]].find(func(p Product) bool { return p.ID == params["id"] })
	if product == nil {
		return "", fmt.Errorf("the shop %q has no product %q", params["tenant"], params["id"])
	}
	return product.Path, nil
}
