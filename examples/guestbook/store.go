package main

import (
	"context"
	"errors"
	"time"
)

const (
	maxEntries  = 100    // A new entry replaces the oldest.
	maxAccounts = 10_000 // No account is dropped, or someone else could take over its name.
)

var (
	errNameTaken = errors.New("is taken")
	errFull      = errors.New("there is no room for more accounts")
)

// Entry is what a visitor has left.
type Entry struct {
	ID         int64     `json:"id"`
	Name       string    `json:"name"`
	Member     bool      `json:"member"` // The name is an account's, and not just typed.
	Message    string    `json:"message"`
	Signed     time.Time `json:"signed"`
	HasPicture bool      `json:"hasPicture"`
}

// Store keeps the book and the accounts.
type Store interface {
	// AddEntry keeps an entry, and its picture unless that is nil, under an id above all earlier ones.
	AddEntry(ctx context.Context, entry Entry, picture []byte) (id int64, err error)
	// Entries returns the newest first.
	Entries(ctx context.Context) ([]Entry, error)
	// Picture returns an entry's picture, or nil.
	Picture(ctx context.Context, id int64) ([]byte, error)

	// AddAccount may refuse with errNameTaken or errFull. The case of a name does not count.
	AddAccount(ctx context.Context, account Account) error
	// Account returns the zero Account for an unknown name.
	Account(ctx context.Context, name string) (Account, error)
}

// firstID starts an empty store's ids at the clock, so that the URL of a lost picture never shows another.
func firstID() int64 { return time.Now().UnixMilli() }
