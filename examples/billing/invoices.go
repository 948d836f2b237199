package main

import (
	"context"
	"database/sql"

	"github.com/flight/flight"
)

// Invoice is what a customer owes.
type Invoice struct {
	ID    int64  `json:"id"`
	Cents int64  `json:"cents"`
	Memo  string `json:"memo"`
	Paid  bool   `json:"paid"`
}

func (i *Invoice) columns() (*int64, []any) { return &i.ID, []any{&i.Cents, &i.Memo, &i.Paid} }

const (
	invoiceColumns = "id, cents, memo, paid"
	selectInvoices = "SELECT " + invoiceColumns + " FROM invoices WHERE customer_id = $1"
)

// InvoiceKey is the part of a path that names an invoice.
type InvoiceKey struct {
	flight.Input
	ID int64 `path:"invoice_id"`
}

func loadInvoice(ctx context.Context, key InvoiceKey, customer *Customer, tx *sql.Tx) (*Invoice, error) {
	return scan[Invoice](tx.QueryRowContext(ctx, selectInvoices+" AND id = $2", customer.ID, key.ID))
}

// NewInvoice is the body that creates one.
type NewInvoice struct {
	flight.Input
	Cents int64  `json:"cents" validate:"required,min=1"`
	Memo  string `json:"memo" validate:"max=500"`
}

// Invoices is the controller of a customer's /invoices.
type Invoices struct{}

// Index lists a customer's invoices.
func (Invoices) Index(c *flight.Context, customer *Customer, tx *sql.Tx, page Page) ([]*Invoice, error) {
	return list[Invoice](c, tx, page, selectInvoices, customer.ID)
}

// Show returns one invoice.
func (Invoices) Show(invoice *Invoice) *Invoice { return invoice }

// Store creates an invoice.
func (Invoices) Store(c *flight.Context, customer *Customer, tx *sql.Tx, in NewInvoice) (*Invoice, error) {
	const insert = "INSERT INTO invoices (customer_id, cents, memo) VALUES ($1, $2, $3) RETURNING " + invoiceColumns
	invoice, err := scan[Invoice](tx.QueryRowContext(c.Context(), insert, customer.ID, in.Cents, in.Memo))
	if err != nil {
		return nil, err
	}
	return invoice, locate(c, "customers.invoices.show", flight.Params{"invoice_id": invoice.ID})
}
