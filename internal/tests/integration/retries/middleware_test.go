package retries

import (
	"database/sql"
	"io"
	"net/http"
	"net/url"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
)

func TestKeys_MiddlewareRetriesAfterASavepoint(t *testing.T) {
	onEachDriver(t, func(t *testing.T, d database) {
		app, calls := d.newApp(), 0
		retrying := func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error {
				w, err := flight.Resolve[*work](c)
				must(t, err)
				must(t, w.exec(c.Context(), "SAVEPOINT attempt"))
				if next(c) == nil {
					return nil
				}
				must(t, w.exec(c.Context(), "ROLLBACK TO attempt"))
				return next(c)
			}
		}
		app.Post("/", func(c *flight.Context, w *work, events *flight.Events) error {
			_, err := pay(c, w, events, "a")
			calls++
			if calls == 1 {
				return io.ErrUnexpectedEOF
			}
			return err
		}).Use(retrying, useKeys)
		client := enginetest.New(t, app).With(keyHeader, "k")
		client.PostJSON("/", "{}").ExpectStatus(200)
		client.PostJSON("/", "{}").ExpectHeader(replayed, "true")
		equal(t, "payments", d.count(t, "payments"), 1)
	})
}

func TestKeys_OuterMiddlewareSeesANoRollbackError(t *testing.T) {
	app := newDatabase(t, "sqlite").newApp()
	rendering := func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			public := flight.PublicError(next(c))
			return c.Text(public.Status, "sorry: "+public.Message)
		}
	}
	app.Post("/", func() error { return flight.NoRollback(flight.Error(402, "100%\ndeclined")) }).Use(rendering, useKeys)
	client := enginetest.New(t, app)
	client.PostJSON("/", "{}").ExpectStatus(402).ExpectBody("sorry: 100%\ndeclined")
	for _, isReplay := range []string{"", "true"} {
		client.With(keyHeader, "k").PostJSON("/", "{}").
			ExpectStatus(402).ExpectBody("sorry: 100%\ndeclined").ExpectHeader(replayed, isReplay).ExpectHeader("Flight-Error", "")
	}
}

func TestKeys_AReplayHasTheHeadersOfTheFirstAnswer(t *testing.T) {
	app := newDatabase(t, "sqlite").newApp()
	caching := func(c *flight.Context) { c.Header().Set("Cache-Control", "max-age=60") }
	app.Post("/login", func(c *flight.Context) error {
		c.Header().Set("WWW-Authenticate", "Basic")
		return flight.NoRollback(flight.Error(401, ""))
	}).Use(caching, useKeys)
	app.Group("", nil, useKeys).Mount("/page", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }))
	client := enginetest.New(t, app)
	for range 2 {
		client.With(keyHeader, "a").PostJSON("/login", "{}").ExpectHeader("WWW-Authenticate", "Basic").ExpectHeader("Cache-Control", "")
		client.With(keyHeader, "b").PostJSON("/page", "{}").ExpectHeader("Content-Type", "text/html; charset=utf-8")
	}
}

func TestKeys_AFormThatMiddlewareHasParsedIsCompared(t *testing.T) {
	app := newDatabase(t, "sqlite").newApp()
	app.Post("/", func(c *flight.Context) string { return c.Form("cents") }).Use(func(r *http.Request) { r.PostFormValue("token") }, useKeys)
	client := enginetest.New(t, app).With(keyHeader, "k")
	client.PostForm("/", url.Values{"cents": {"5"}}).ExpectBody("5")
	client.PostForm("/", url.Values{"cents": {"5"}}).ExpectBody("5").ExpectHeader(replayed, "true")
	client.PostForm("/", url.Values{"cents": {"9"}}).ExpectStatus(422)
}

func TestKeys_AHandlersOwnCommitIsNotTakenForARunningRequest(t *testing.T) {
	for _, driver := range []string{"sqlite", "sql"} {
		app := newDatabase(t, driver).newApp()
		app.Post("/", func(tx *sql.Tx) error { return tx.Commit() }).Use(useKeys)
		client := enginetest.New(t, app).With(keyHeader, "k")
		client.PostJSON("/", "{}").ExpectStatus(500)
		client.PostJSON("/", "{}").ExpectStatus(500)
	}
}
