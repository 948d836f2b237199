package engine_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

type declined struct{}

var errDeclined = errors.New("declined")

func TestNoRollback_CommitsAndDeliversEvents(t *testing.T) {
	refusal := engine.NoRollback(engine.Error(402, "declined"))
	answering := func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error {
			if public, ok := errors.AsType[*engine.HTTPError](next(c)); ok {
				return c.Text(public.Status, public.Message)
			}
			return nil
		}
	}
	replacing := func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error { _ = next(c); return engine.Error(402, "") }
	}
	around := func(onError func(*engine.Context, error) error, inner any) []any {
		return []any{func(next engine.Handler) engine.Handler {
			return func(c *engine.Context) error { return onError(c, next(c)) }
		}, inner}
	}
	keeping := func(_ *engine.Context, err error) error { return engine.NoRollback(err) }
	joining := func(_ *engine.Context, err error) error { return fmt.Errorf("audit: %w", errors.Join(err, io.EOF)) }
	rendering := func(c *engine.Context, _ error) error { return c.Text(402, "") }
	for name, c := range map[string]struct {
		err        error
		middleware []any
		want       string
	}{
		"plain":                   {refusal, []any{passingOn}, "402 commit event"},
		"wrapped":                 {fmt.Errorf("charging: %w", refusal), []any{passingOn}, "402 commit event"},
		"mapped":                  {engine.NoRollback(errDeclined), []any{passingOn}, "402 commit event"},
		"made by MapError":        {io.ErrClosedPipe, []any{wrapWriter}, "423 commit event"},
		"behind gzip":             {refusal, []any{gzipped}, "402 commit event"},
		"behind a timeout":        {refusal, []any{timeLimit(waitLimit)}, "402 commit event"},
		"answered by middleware":  {refusal, []any{answering}, "402 commit event"},
		"unknown":                 {engine.NoRollback(io.EOF), []any{passingOn}, "500 commit event"},
		"nil":                     {engine.NoRollback(nil), []any{passingOn}, "200 commit event"},
		"beside another failure":  {errors.Join(refusal, io.EOF), []any{passingOn}, "402 rollback"},
		"replaced":                {refusal, []any{replacing}, "402 rollback"},
		"replaced, then answered": {refusal, around(rendering, replacing), "402 rollback"},
		"mapped, and answered":    {engine.NoRollback(errDeclined), around(rendering, passingOn), "402 commit event"},
		"made outside a writer":   {engine.Error(402, ""), around(keeping, wrapWriter), "402 commit event"},
		"joined outside a writer": {refusal, around(joining, wrapWriter), "402 rollback"},
	} {
		for _, isMounted := range []bool{false, true} {
			app, seen := newApp(), &journal{}
			provideWork(app, seen)
			app.MapError(func(err error) error {
				switch {
				case errors.Is(err, errDeclined):
					return engine.Error(402, "")
				case errors.Is(err, io.ErrClosedPipe):
					return engine.NoRollback(engine.Error(423, ""))
				}
				return nil
			})
			app.On(func(declined) { seen.note("event") })
			app.Get("/", func(_ *unitOfWork, events *engine.Events) error { events.Emit(declined{}); return c.err }).Use(c.middleware...)
			outer := app
			if isMounted {
				outer = newApp()
				outer.Use(wrapWriter).Mount("/", app)
			}
			status := ask(t, outer, "GET /").Code
			must(t, outer.Shutdown(t.Context()))
			equal(t, fmt.Sprint(name, ", mounted: ", isMounted), fmt.Sprint(status, " ", seen.take()), c.want)
		}
	}
}

func TestNoRollback_AFailedCommitStillWins(t *testing.T) {
	app := newApp()
	provideTx(app, errors.New("conflict"))
	app.Get("/", func(*tx) error { return engine.NoRollback(engine.Error(402, "")) })
	ask(t, app, "GET /").status(500)
}

func TestNoRollback_OutlastsTheRoutesTimeout(t *testing.T) {
	app, seen := newApp(), &journal{}
	provideWork(app, seen)
	app.MapError(func(error) error { return engine.Error(402, "") })
	app.Get("/", func(ctx context.Context, _ *unitOfWork) error {
		<-ctx.Done()
		return engine.NoRollback(errDeclined)
	}).Timeout(50 * time.Millisecond)
	ask(t, app, "GET /").status(402)
	equal(t, "the work", seen.take(), "commit")
}

func TestBootstrap_HasAScope(t *testing.T) {
	for want, err := range map[string]error{
		"commit second event": nil, "rollback": io.EOF, "commit event": engine.NoRollback(io.EOF),
	} {
		app, seen := newApp(), &journal{}
		provideWork(app, seen)
		var kept context.Context
		app.On(func(declined) { seen.note("event") })
		app.Bootstrap(func(ctx context.Context, _ *unitOfWork, events *engine.Events) error {
			kept = ctx
			events.Emit(declined{})
			return err
		})
		app.Bootstrap(func() { seen.note("second") })
		equal(t, "Build fails", app.Build() != nil, err != nil)
		equal(t, "the context after Build", kept.Err(), nil)
		must(t, app.Shutdown(t.Context()))
		equal(t, "steps", seen.take(), want)
	}
}
