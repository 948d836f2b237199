// Package idempotency makes a retry happen once, by the Idempotency-Key header.
//
//	app.ProvideScoped(sqltx.Begin, func(user *User, tx *sql.Tx) *idempotency.Keys {
//		return idempotency.New(idempotency.Postgres(tx), user.ID)
//	})
//	app.Post("/payments", pay).Use(flight.Of[*idempotency.Keys]())
//
// The middleware claims the key in the request's own transaction, runs the handler, and stores the response
// there too. So the work, the key and the response commit together or not at all, whenever the process dies.
// A retry gets the stored response, and the handler does not run again.
//
// An effect outside the database is not covered. Pass [Keys.Key] on to the service that has it.
package idempotency

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/serving/exchange"
)

// Keys is the middleware for one request. Provide it as a scoped service, and give it to Use with flight.Of.
// It lets GET, HEAD and OPTIONS pass, and so it does with a request without the header, unless that is [Required].
type Keys struct {
	recorder
	store      *Store
	owner      string
	isRequired bool
	lifetime   time.Duration

	key       string
	isRunning bool
}

type recorder = exchange.Recorder

// An Option changes how keys are treated.
type Option func(*Keys)

// Required answers 400 to a request without the header.
func Required() Option { return func(k *Keys) { k.isRequired = true } }

// Lifetime sets how long a response is kept. After that, its key counts as new. The default is 24 hours.
func Lifetime(lifetime time.Duration) Option { return func(k *Keys) { k.lifetime = lifetime } }

// New returns the middleware for one request. The store must be on that request's transaction.
// The owner names the user or the account, so that nobody gets another's response by guessing a key.
func New(store *Store, owner string, options ...Option) *Keys {
	k := &Keys{store: store, owner: owner, lifetime: 24 * time.Hour}
	k.recorder = exchange.NewRecorder(k.serve)
	for _, option := range options {
		option(k)
	}
	return k
}

// Key returns the request's key without any quotes, or "" if it has none or the middleware has not run.
// Two owners may choose the same key, so add the owner to it before you pass it on to a gateway.
func (k *Keys) Key() string { return k.key }

func (k *Keys) serve(x *exchange.Exchange, next exchange.Handler) (err error) {
	r := x.Request()
	if httpheader.IsSafe(r.Method) || k.isRunning { // It may have been given to both a group and its route.
		return x.Next(next)
	}
	if err := k.checkSetUp(); err != nil {
		return err
	}
	if k.key, err = readKey(r.Header, k.isRequired); err != nil {
		return err
	}
	if k.key == "" {
		return x.Next(next)
	}
	k.isRunning = true
	defer func() { k.isRunning = false }()
	return k.runOnce(x, next)
}

func (k *Keys) checkSetUp() error {
	switch {
	case k.store == nil || !k.store.isTransaction:
		return errors.New("idempotency.New needs a store on the request's transaction, not on the pool")
	case k.lifetime <= 0:
		return errors.New("idempotency.Lifetime must be more than zero")
	}
	return nil
}

func (k *Keys) runOnce(x *exchange.Exchange, next exchange.Handler) error {
	fingerprint, err := fingerprintOf(x)
	if err != nil {
		return err
	}
	now := time.Now()
	claim := claim{owner: []byte(k.owner), key: []byte(k.key), fingerprint: fingerprint, now: now, expires: now.Add(k.lifetime)}
	isNew, earlier, err := k.store.claim(x.Context(), claim)
	switch {
	case err != nil:
		return err
	case isNew:
		return k.runAndStore(x, next, claim)
	case earlier.fingerprint == nil:
		x.Response().Header().Set("Retry-After", "1")
		return engine.Error(http.StatusConflict, "a request with this Idempotency-Key is still running")
	case earlier.status == 0:
		return errors.New("idempotency: this key was committed without its response: a handler must not commit the transaction itself")
	case string(earlier.fingerprint) != string(fingerprint):
		return engine.Error(http.StatusUnprocessableEntity, "this Idempotency-Key has been used for another request")
	}
	return earlier.replay(x)
}

func (k *Keys) runAndStore(x *exchange.Exchange, next exchange.Handler, claim claim) error {
	// Once the work is done, it is worth keeping even if the client has left: its retry will want the response.
	ctx := context.WithoutCancel(x.Context())
	response := x.Response()
	before := describingHeaders(response.Header())
	hasPassed, err := x.Record(next, func(failure *exchange.Failure) error {
		stored, err := capture(response, before, failure)
		if err != nil {
			return err
		}
		return k.store.save(ctx, claim, stored)
	})
	if hasPassed {
		return k.store.release(ctx, claim) // The next route gets the request, and may commit.
	}
	return err
}
