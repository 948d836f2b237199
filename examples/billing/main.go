// Billing is a small API for customers, their invoices and payments. README.md shows how to call it.
package main

//go:generate flightgen

import (
	"log"
	"net/http"
	"reflect"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/config"
	"github.com/flight/flight/engine/idempotency"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/engine/sqltx"
)

// Settings come from the environment, as in BILLING_DATABASE.
type Settings struct {
	// Database is a PostgreSQL URL, or else the path of an SQLite file.
	Database string
}

func main() {
	settings := Settings{Database: "billing.db"}
	if err := config.Load(&settings, "", "BILLING"); err != nil {
		log.Fatal(err)
	}
	newApp(settings).Run()
}

func newApp(settings Settings) *flight.Engine {
	app := flight.New()
	app.Config.Name, app.Config.Version, app.Config.StrictLevel = "Billing", "1.0", 2

	app.Provide(settings, openDatabase, flight.As[Gateway](testGateway{}))
	app.ProvideScoped(sqltx.Begin, authenticate, loadCustomer, loadInvoice, newKeys)
	app.MapError(noRowsIs404)
	app.On(logPayment)
	app.Every(time.Hour, deleteExpiredKeys)
	app.Command("add-key", "Create an API key: add-key ACCOUNT reader|writer", addKey)

	app.Get("/health", app.Health()).Hide()
	app.Group("/v1", routes)
	openapi.Serve(app, openapi.Options{Security: map[string]openapi.Scheme{
		"key": {Type: "apiKey", In: "header", Name: "X-Api-Key", RequiredBy: reflect.TypeFor[*Caller]()},
	}})
	return app
}

func routes(r *flight.Router) {
	r.RequireGuard(flight.Of[*Caller]())

	// With SharedParam, the nested routes have @customer_id too, so loadCustomer serves them all.
	customers := r.Resource("/customers", Customers{}).SharedParam("customer_id").Errors(http.StatusNotFound).Timeout(10 * time.Second)
	invoices := customers.Resource("/invoices", Invoices{}).SharedParam("invoice_id").Map("PATCH /@invoice_id", "Patch")
	payments := invoices.Resource("/payments", newPayments)

	forWriters(customers.Route("store")).Status(http.StatusCreated)
	forWriters(invoices.Route("store")).Status(http.StatusCreated)
	forWriters(invoices.Route("patch")).Errors(http.StatusConflict, http.StatusPreconditionFailed, http.StatusPreconditionRequired)
	forWriters(payments.Route("store")).Status(http.StatusCreated).
		Use(flight.Of[*idempotency.Keys]()).Errors(http.StatusPaymentRequired)
}
