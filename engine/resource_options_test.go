package engine_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

type (
	customerKey struct {
		engine.Input
		ID int `path:"customer_id"`
	}
	customer  struct{ id int }
	customers struct{}
	invoices  struct{}
)

func (customers) Show(c *customer) string { return fmt.Sprint("customer ", c.id) }

func (invoices) Show(ctx context.Context, c *customer, _, id int) string {
	_, hasDeadline := ctx.Deadline()
	return fmt.Sprint("customer ", c.id, ", invoice ", id, ", deadline ", hasDeadline)
}

func TestResource_OneLoaderServesThoseNestedInIt(t *testing.T) {
	app := newApp()
	app.Config.StrictLevel = 2
	app.ProvideScoped(func(key customerKey) *customer { return &customer{key.ID} })
	app.Resource("/customers", customers{}).SharedParam("customer_id").Where("customer_id", "[0-9]+").Timeout(time.Hour).
		Resource("/invoices", invoices{})
	ask(t, app, "GET /customers/7").is(200, "customer 7")
	ask(t, app, "GET /customers/7/invoices/3").is(200, "customer 7, invoice 3, deadline true")
	ask(t, app, "GET /customers/x/invoices/3").status(404)
}
