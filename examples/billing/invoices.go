package main

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"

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

// tag changes with any member, so also when the invoice is paid.
func (i *Invoice) tag() string { return hashOf(fmt.Sprintf("%#v", *i)) }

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

// InvoicePatch is the body that changes one. A member that is left out stays as it is.
type InvoicePatch struct {
	flight.Input
	Cents flight.Optional[int64]  `json:"cents" validate:"notnull,min=1"`
	Memo  flight.Optional[string] `json:"memo" validate:"max=500"`
}

// Invoices is the controller of a customer's /invoices.
type Invoices struct{}

// Index lists a customer's invoices.
func (Invoices) Index(c *flight.Context, customer *Customer, tx *sql.Tx, page Page) ([]*Invoice, error) {
	return list[Invoice](c, tx, page, selectInvoices, customer.ID)
}

// Show returns one invoice, with the ETag that a PATCH must send back.
func (Invoices) Show(c *flight.Context, invoice *Invoice) *Invoice {
	c.ETag(invoice.tag())
	return invoice
}

// Store creates an invoice.
func (Invoices) Store(c *flight.Context, customer *Customer, tx *sql.Tx, in NewInvoice) (*Invoice, error) {
	const insert = "INSERT INTO invoices (customer_id, cents, memo) VALUES ($1, $2, $3) RETURNING " + invoiceColumns
	invoice, err := scan[Invoice](tx.QueryRowContext(c.Context(), insert, customer.ID, in.Cents, in.Memo))
	if err != nil {
		return nil, err
	}
	return invoice, locate(c, "customers.invoices.show", flight.Params{"invoice_id": invoice.ID})
}

// Patch changes an unpaid invoice, if it is still as the client has seen it.
func (Invoices) Patch(c *flight.Context, found *Invoice, tx *sql.Tx, in InvoicePatch) (*Invoice, error) {
	// This locks the row and reads it anew, so that of two requests with one tag only the first passes.
	// It is SELECT ... FOR UPDATE, which SQLite lacks.
	const lock = "UPDATE invoices SET memo = memo WHERE id = $1 RETURNING " + invoiceColumns
	invoice, err := scan[Invoice](tx.QueryRowContext(c.Context(), lock, found.ID))
	if err != nil {
		return nil, err
	}
	if invoice.Paid {
		return nil, flight.Error(http.StatusConflict, "the invoice has been paid")
	}
	if err := c.IfMatch(invoice.tag()); err != nil {
		return nil, err
	}
	if in.Cents.Sent {
		invoice.Cents = in.Cents.Value
	}
	if in.Memo.Sent {
		invoice.Memo = in.Memo.Value
	}
	c.ETag(invoice.tag())
	_, err = tx.ExecContext(c.Context(), "UPDATE invoices SET cents = $1, memo = $2 WHERE id = $3", invoice.Cents, invoice.Memo, invoice.ID)
	return invoice, err
}
