package main

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"net/http"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/idempotency"
)

// Gateway charges cards. It must do so once for each key: the database cannot undo a charge.
type Gateway interface {
	Charge(ctx context.Context, key, card string, cents int64) (isAccepted bool, err error)
}

// testGateway moves no money, and accepts every card but one.
type testGateway struct{}

func (testGateway) Charge(_ context.Context, _, card string, _ int64) (bool, error) {
	return card != "declined", nil
}

// Payment is one attempt to pay an invoice.
type Payment struct {
	ID     int64  `json:"id"`
	Status string `json:"status" validate:"oneof=accepted declined"`
}

func (p *Payment) columns() (*int64, []any) { return &p.ID, []any{&p.Status} }

// NewPayment is the body that pays an invoice.
type NewPayment struct {
	flight.Input
	Card string `json:"card" validate:"required"`
}

// Payments is the controller of an invoice's /payments.
type Payments struct {
	gateway Gateway
	caller  *Caller
	invoice *Invoice
	tx      *sql.Tx
}

func newPayments(gateway Gateway, caller *Caller, invoice *Invoice, tx *sql.Tx) *Payments {
	return &Payments{gateway, caller, invoice, tx}
}

// Index lists the attempts, declined ones too.
func (p *Payments) Index(c *flight.Context, page Page) ([]*Payment, error) {
	return list[Payment](c, p.tx, page, "SELECT id, status FROM payments WHERE invoice_id = $1", p.invoice.ID)
}

// Store pays the invoice. A retry with the same Idempotency-Key gets the same answer, and never comes here.
func (p *Payments) Store(ctx context.Context, in NewPayment, keys *idempotency.Keys, events *flight.Events) (*Payment, error) {
	if err := p.markPaid(ctx); err != nil {
		return nil, err
	}
	isAccepted, err := p.gateway.Charge(ctx, hashOf(p.caller.Account)+keys.Key(), in.Card, p.invoice.Cents)
	if err != nil {
		return nil, err
	}
	payment, err := p.record(ctx, isAccepted)
	if err != nil {
		return nil, err
	}
	events.Emit(*payment)
	if !isAccepted {
		return nil, flight.NoRollback(&flight.HTTPError{ // The attempt is kept.
			Status: http.StatusPaymentRequired, Message: "the card was declined",
			Type: "https://example.com/problems/card-declined", Extra: map[string]any{"payment_id": payment.ID},
		})
	}
	return payment, nil
}

// markPaid locks the invoice, so that two payments with different keys cannot both be charged.
func (p *Payments) markPaid(ctx context.Context) error {
	err := p.tx.QueryRowContext(ctx, "UPDATE invoices SET paid = TRUE WHERE id = $1 AND NOT paid RETURNING cents", p.invoice.ID).Scan(&p.invoice.Cents)
	if errors.Is(err, sql.ErrNoRows) {
		return flight.Error(http.StatusConflict, "the invoice has been paid")
	}
	return err
}

func (p *Payments) record(ctx context.Context, isAccepted bool) (*Payment, error) {
	status := "accepted"
	if !isAccepted {
		status = "declined"
		if _, err := p.tx.ExecContext(ctx, "UPDATE invoices SET paid = FALSE WHERE id = $1", p.invoice.ID); err != nil {
			return nil, err
		}
	}
	const insert = "INSERT INTO payments (invoice_id, status) VALUES ($1, $2) RETURNING id, status"
	return scan[Payment](p.tx.QueryRowContext(ctx, insert, p.invoice.ID, status))
}

// logPayment is a listener, so it runs only after the commit.
func logPayment(payment Payment, ctx context.Context, log *slog.Logger) {
	log.InfoContext(ctx, "payment", "id", payment.ID, "status", payment.Status)
}
