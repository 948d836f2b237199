package main

import (
	"context"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/flight/flight"
)

func TestPasswords_HashingHoldsNoWriteLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app := appAt(t, t.TempDir()+"/conduit.db")
		app.Override(&Passwords{slots: make(chan struct{})}) // with no slot, a hash waits for ever
		must(t, app.Build())
		defer func() { must(t, app.Shutdown(context.Background())) }()
		db, err := flight.Resolve[*Database](app)
		must(t, err)
		tokens, err := flight.Resolve[*Tokens](app)
		must(t, err)
		token, err := tokens.issue(1)
		must(t, err)

		for path, method := range map[string]string{"/api/users": "POST", "/api/users/login": "POST", "/api/user": "PUT"} {
			ctx, cancel := context.WithCancel(t.Context())
			request := httptest.NewRequestWithContext(ctx, method, path, strings.NewReader(account("ann", "secret")))
			request.Header.Set("Content-Type", "application/json")
			request.Header.Set("Authorization", "Token "+token)
			answered := make(chan struct{})
			go func() { app.ServeHTTP(httptest.NewRecorder(), request); close(answered) }()
			synctest.Wait()
			select {
			case <-answered:
				t.Errorf("%s was answered without a hash", path)
			default:
			}
			if db.writer.Stats().InUse != 0 {
				t.Errorf("%s holds the writer while it hashes", path)
			}
			cancel()
			<-answered
		}
	})
}
