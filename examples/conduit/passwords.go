package main

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/hex"
	"runtime"
	"strings"

	"golang.org/x/crypto/argon2"
)

// A stored hash is "scheme$salt$key". Other costs need another scheme, beside this one.
const (
	hashScheme    = "argon2id-19m-2"
	hashMemoryKiB = 19 * 1024
	hashPasses    = 2
)

// Passwords hashes passwords of any length. It works on a few at a time, to bound its memory.
type Passwords struct{ slots chan struct{} }

// NewPasswords allows one hash for each processor.
func NewPasswords() *Passwords {
	return &Passwords{slots: make(chan struct{}, runtime.GOMAXPROCS(0))}
}

func (p *Passwords) hash(ctx context.Context, password string) (string, error) {
	return p.derive(ctx, password, rand.Text())
}

// matches does the same work for an empty hash, so that an unknown email takes as long as a known one.
func (p *Passwords) matches(ctx context.Context, password, hash string) (bool, error) {
	salt, _, _ := strings.Cut(strings.TrimPrefix(hash, hashScheme+"$"), "$")
	derived, err := p.derive(ctx, password, salt)
	if err != nil {
		return false, err
	}
	return subtle.ConstantTimeCompare([]byte(derived), []byte(hash)) == 1, nil
}

func (p *Passwords) derive(ctx context.Context, password, salt string) (string, error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	key := argon2.IDKey([]byte(password), []byte(salt), hashPasses, hashMemoryKiB, 1, 32)
	return hashScheme + "$" + salt + "$" + hex.EncodeToString(key), nil
}
