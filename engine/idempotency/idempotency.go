// Package idempotency makes a request safe to retry, by the Idempotency-Key header.
//
//	app.ProvideScoped(sqltx.Begin, func(user *User, tx *sql.Tx) *idempotency.Keys {
//		return idempotency.New(idempotency.Postgres(tx), user.ID)
//	})
//	app.Post("/payments", pay).Use(flight.Of[*idempotency.Keys]())
//
// The middleware claims the key in the request's own transaction, runs the handler, and stores the response
// there too. So the work, the key and the response commit together or not at all, whenever the process dies.
// A retry gets the stored response, and the handler does not run again. Call [Store.CreateTable] at start-up.
//
// # Responses
//
//   - With a new or an expired key, the handler runs. A response that commits is stored, even that of a
//     NoRollback error. A request that rolls back can be tried again.
//   - The same key with the same method, URL and body gets the stored response, with Idempotent-Replayed: true.
//     That has the status, the body and the headers that describe it, such as Location, ETag and Link.
//     It never has cookies or custom headers.
//   - The same key with another method, URL or body gets 422.
//   - The key of a request that is still running gets 409 with Retry-After. On SQLite, the retry waits instead.
//   - A key that is empty, sent twice or longer than 255 bytes gets 400. A key in quotes equals the bare one.
//
// # Limits
//
// An effect outside the database is not covered. Pass [Keys.Key] on to the service that performs it.
//
// The response must be held until the commit. One that is flushed, or larger than Config.HoldLimit, gets 500
// and rolls back. An engine does not start if a stream's route has the middleware.
//
// A key covers one transaction. A mounted engine begins its own, so add the middleware to that engine's routes.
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

// Keys is the middleware for one request. Provide it as a scoped service, and pass it to Use with flight.Of.
// GET, HEAD and OPTIONS pass through it untouched. So does a request without the header, unless that is [Required].
type Keys struct {
	recorder
	store      *Store
	owner      string
	isRequired bool
	lifetime   time.Duration

	key       string
	isRunning bool // Whether this middleware is already running for the request.
}

// recorder makes Keys middleware. The alias keeps the embedded field unexported.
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
	if httpheader.IsSafe(r.Method) || k.isRunning { // Both a group and its route may use the middleware.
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

// runOnce claims the key and runs the handler. If the key is taken, it replays the stored response or returns an error.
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

// runAndStore runs the handler for a key that this request has claimed, and stores its response if that will commit.
func (k *Keys) runAndStore(x *exchange.Exchange, next exchange.Handler, claim claim) error {
	// Once the work is done, it is worth keeping even if the client has left: its retry will want the response.
	ctx := context.WithoutCancel(x.Context())
	response := x.Response()
	before := cloneStoredHeaders(response.Header())
	hasPassed, err := x.Record(next, func(failure *exchange.Failure) error {
		stored, err := capture(response, before, failure)
		if err != nil {
			return err
		}
		return k.store.save(ctx, claim, stored)
	})
	if hasPassed {
		// The handler has passed the request on to the next route, which may commit.
		// The key must not be committed without a response.
		return k.store.unclaim(ctx, claim)
	}
	return err
}
