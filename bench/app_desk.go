package main

import "context"

// This is the same work as in app_domain.go, with the signatures that real services have:
// they take a context, singletons and interfaces.

// deskPath is where the contenders serve [desk.Show].
const deskPath = "/newsroom/desk"

// directory is a singleton that knows the accounts.
type directory struct{ token string }

func (d *directory) authenticate(ctx context.Context, header string) (*account, bool) {
	if ctx.Err() != nil {
		return nil, false
	}
	return authenticate(header, d.token)
}

// storage is a singleton that begins transactions, in memory or on PostgreSQL.
type storage interface {
	begin(ctx context.Context) (articleStore, func(outcome error) error, error)
}

// articleStore is what the controller knows of its transaction.
type articleStore interface {
	find(ctx context.Context, id int) (*article, error)
}

func openStore(ctx context.Context, s storage) (articleStore, func(outcome error) error, error) {
	return s.begin(ctx)
}

func (db *database) begin(context.Context) (articleStore, func(outcome error) error, error) {
	return begin(db)
}

func (tx *transaction) find(_ context.Context, id int) (*article, error) {
	return tx.db.article(id)
}

// desk is a controller that lives for one request.
type desk struct {
	user     *account
	articles articleStore
	accounts *directory
}

func newDesk(user *account, articles articleStore, accounts *directory) *desk {
	return &desk{user, articles, accounts}
}

func (d *desk) Show(ctx context.Context, id int) (*article, error) { return d.articles.find(ctx, id) }
