package engine_test

import (
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

var errTaken = errors.New("the name is taken")

func mapping(from error, status int) func(error) error {
	return func(err error) error {
		var public *engine.HTTPError // A nil *HTTPError leaves the error as it is.
		if errors.Is(err, from) {
			public = engine.Error(status, "mapped")
		}
		return public
	}
}

func TestMapError_AnsweredAndNotLogged(t *testing.T) {
	type record struct{}
	app, logs := newLoggedApp()
	seen, missing := &journal{}, fmt.Errorf("loading: %w", sql.ErrNoRows)
	provideWork(app, seen)
	app.ProvideScoped(func() (*record, error) { return nil, missing })
	app.MapError(mapping(sql.ErrNoRows, 404)).MapError(mapping(errTaken, 409))
	app.Get("/handler", func(*unitOfWork) error { return missing })
	app.Get("/constructor", func(*record) {})
	app.Get("/middleware", says("")).Use(func() error { return missing })
	app.Get("/crossing", fails(missing)).Use(func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") })
	app.Get("/explicit", fails(&engine.HTTPError{Status: 403, Cause: missing}))
	app.Get("/commit", func(c *engine.Context, work *unitOfWork) error {
		work.failure = errTaken
		return c.SetCookie(&http.Cookie{Name: "a", Value: "b"})
	})
	app.Group("/inner", func(r *engine.Router) {
		r.MapError(mapping(sql.ErrNoRows, 410))
		r.Get("/own", fails(missing))
		r.Get("/outer", fails(errTaken))
		r.NotFound(fails(missing))
	})
	for path, status := range map[string]int{
		"/handler": 404, "/constructor": 404, "/middleware": 404, "/crossing": 404, "/commit": 409, "/inner/own": 410, "/inner/outer": 409, "/inner/none": 410,
	} {
		ask(t, app, "GET "+path).status(status).has("mapped").lacks("loading").header("Set-Cookie", "")
	}
	ask(t, app, "GET /explicit").status(403)
	equal(t, "log", logs.take(), "")
	contains(t, seen.take(), "rollback")
}

func TestMapError_RemainingFailureIsLoggedWithCause(t *testing.T) {
	for name, c := range map[string]struct {
		handler engine.Handler
		mapper  func(error) error
		status  int
		logged  string
	}{
		"unknown":          {fails(errTaken), mapping(sql.ErrNoRows, 404), 500, "taken"},
		"given back":       {fails(errTaken), func(err error) error { return err }, 500, `"the name is taken"`},
		"mapped to 503":    {fails(errTaken), mapping(errTaken, 503), 503, "503 mapped: the name is taken"},
		"mapped to 200":    {fails(errTaken), mapping(errTaken, 200), 500, "taken"},
		"handler's panic":  {func(*engine.Context) error { panic("boom") }, func(error) error { return engine.Error(400, "") }, 500, "boom"},
		"mapping's panic":  {fails(errTaken), func(error) error { panic("boom") }, 500, "boom, for: the name is taken"},
		"mapped to no use": {fails(errTaken), func(error) error { return errors.New("other") }, 500, "other: the name is taken"},
	} {
		t.Run(name, func(t *testing.T) {
			app, logs := newLoggedApp()
			app.MapError(c.mapper).Get("/", c.handler)
			ask(t, app, "GET /").status(c.status).lacks("taken")
			contains(t, logs.take(), c.logged)
		})
	}
}

func TestMapError_OnErrorSeesMappedAndOriginal(t *testing.T) {
	app := newApp()
	app.MapError(mapping(errTaken, 409)).Get("/", fails(errTaken))
	app.OnError(func(c *engine.Context, err error) {
		fmt.Fprint(c, engine.PublicError(err).Message, " ", errors.Is(err, errTaken))
	})
	ask(t, app, "GET /").is(409, "mapped true")
}

func TestMapError_CommitDoesNotHideSecondFailure(t *testing.T) {
	app, logs := newLoggedApp()
	provideWork(app, &journal{})
	app.ProvideScoped(func() (*journal, func(error) error, error) {
		return nil, func(error) error { return errors.New("connection lost") }, nil
	})
	app.MapError(mapping(errTaken, 409)).Get("/", func(_ *journal, work *unitOfWork) { work.failure = errTaken })
	ask(t, app, "GET /").status(500)
	contains(t, logs.take(), "connection lost", "taken")
}

func TestMapError_FailedRollbackIsNotMapped(t *testing.T) {
	app := newApp()
	app.ProvideScoped(func() (*unitOfWork, func(error) error, error) { return nil, func(error) error { return errTaken }, nil })
	app.MapError(mapping(errTaken, 409)).Get("/", func(*unitOfWork) error { return engine.Error(404, "") })
	ask(t, app, "GET /").status(500)
}
