package main

import (
	"context"
	"database/sql"

	"github.com/flight/flight"
)

// Customer belongs to one account.
type Customer struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

func (c *Customer) columns() (*int64, []any) { return &c.ID, []any{&c.Name} }

const selectCustomers = "SELECT id, name FROM customers WHERE account = $1"

// CustomerKey is the part of a path that names a customer.
type CustomerKey struct {
	flight.Input
	ID int64 `path:"customer_id"`
}

// loadCustomer finds only the caller's own, so every route that takes a *Customer is authorized by that.
func loadCustomer(ctx context.Context, key CustomerKey, caller *Caller, tx *sql.Tx) (*Customer, error) {
	return scan[Customer](tx.QueryRowContext(ctx, selectCustomers+" AND id = $2", caller.Account, key.ID))
}

// NewCustomer is the body that creates one.
type NewCustomer struct {
	flight.Input
	Name string `json:"name" validate:"required,max=200"`
}

// Customers is the controller of /customers.
type Customers struct{}

// Index lists the caller's customers.
func (Customers) Index(c *flight.Context, caller *Caller, tx *sql.Tx, page Page) ([]*Customer, error) {
	return list[Customer](c, tx, page, selectCustomers, caller.Account)
}

// Show returns one customer.
func (Customers) Show(customer *Customer) *Customer { return customer }

// Store creates a customer.
func (Customers) Store(c *flight.Context, caller *Caller, tx *sql.Tx, in NewCustomer) (*Customer, error) {
	const insert = "INSERT INTO customers (account, name) VALUES ($1, $2) RETURNING id, name"
	customer, err := scan[Customer](tx.QueryRowContext(c.Context(), insert, caller.Account, in.Name))
	if err != nil {
		return nil, err
	}
	return customer, locate(c, "customers.show", flight.Params{"customer_id": customer.ID})
}
