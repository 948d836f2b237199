package exchange_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing/iotest"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

// This is the application of outcome_test.go: each kind of result, each kind of middleware, and each point of failure.

// A trial is one request, and what the server has done with it.
type trial struct {
	call
	id, result, failure string
	ignoresRange        bool
	leave               context.CancelFunc
	answered            chan struct{} // Closed when the client has its answer.
	giveUp              chan struct{} // Closed to make the middleware abandon the handler.

	begun, holding, failed          atomic.Bool
	finishes, commits, finishedHeld atomic.Int32
}

// The points of failure, in the order in which a request meets them.
var failures = []string{"none", "guard", "handler", "panic", "abandoned", "client leaves", "body", "body panic", "after", "after request", "commit"}

var errPlanned = errors.New("planned failure")

// at fails if this is the trial's point of failure.
func (tr *trial) at(point string) error {
	if tr.failure != point {
		return nil
	}
	tr.failed.Store(true)
	if strings.HasSuffix(point, "panic") {
		panic(errPlanned)
	}
	return errPlanned
}

func (tr *trial) inBody() error { return errors.Join(tr.at("body"), tr.at("body panic")) }

// work is what every handler does first.
func (tr *trial) work(ctx context.Context) error {
	tr.holding.Store(true)
	defer tr.holding.Store(false)
	switch {
	case tr.at("abandoned") != nil:
		close(tr.giveUp)
		<-tr.answered
	case tr.at("client leaves") != nil:
		tr.leave()
		<-ctx.Done()
	}
	return errors.Join(tr.at("handler"), tr.at("panic"))
}

// transaction acts as database/sql's does: it cannot commit once its context has ended.
type transaction struct {
	*trial
	ctx context.Context
}

type trials struct{ sync.Map }

func (all *trials) of(r *http.Request) *trial {
	tr, _ := all.Load(r.Header.Get("X-Request-Id"))
	return tr.(*trial)
}

func (all *trials) begin(r *http.Request) (*transaction, func(error) error, error) {
	tx := &transaction{all.of(r), r.Context()}
	tx.begun.Store(true)
	return tx, func(outcome error) error {
		tx.finishes.Add(1)
		if tx.holding.Load() {
			tx.finishedHeld.Add(1)
		}
		if outcome != nil {
			return nil
		}
		if err := errors.Join(tx.ctx.Err(), tx.at("commit")); err != nil {
			return err
		}
		tx.commits.Add(1)
		return nil
	}, nil
}

const promiseHoldLimit = 4 << 10

var (
	longText  = strings.Repeat("0123456789", 1000)
	manyRows  = "[" + strings.Repeat("1,", 99) + "1]"
	twoEvents = "data: a\n\ndata: b\n\n"
)

func (tx *transaction) content() io.ReadSeeker {
	return failingAt{strings.NewReader(longText), 6000, tx.inBody}
}

// halves writes longText, and may fail between its halves.
func (tx *transaction) halves(w io.Writer, between func()) error {
	if _, err := io.WriteString(w, longText[:5000]); err != nil {
		return err
	}
	between()
	if err := tx.inBody(); err != nil {
		return err
	}
	_, err := io.WriteString(w, longText[5000:])
	return err
}

// A result is a kind of answer, and its whole body.
type result struct {
	body   string
	answer func(tx *transaction, c *flight.Context) (any, error)
}

func writing(body string, write func(tx *transaction, c *flight.Context) error) result {
	return result{body, func(tx *transaction, c *flight.Context) (any, error) { return "", write(tx, c) }}
}

func results(file string) map[string]result {
	flush := func(c *flight.Context) func() { return c.Response().Flush }
	return map[string]result{
		"text":              {"short", func(*transaction, *flight.Context) (any, error) { return "short", nil }},
		"long JSON":         {strconv.Quote(longText), func(*transaction, *flight.Context) (any, error) { return &longText, nil }},
		"file":              {longText, func(*transaction, *flight.Context) (any, error) { return os.Open(file) }},
		"in memory":         {longText, func(*transaction, *flight.Context) (any, error) { return bytes.NewBufferString(longText), nil }},
		"reader":            {longText, func(tx *transaction, _ *flight.Context) (any, error) { return iotest.HalfReader(tx.content()), nil }},
		"seeker":            {longText, func(tx *transaction, _ *flight.Context) (any, error) { return tx.content(), nil }},
		"range of a file":   {longText[1000:9000], func(*transaction, *flight.Context) (any, error) { return os.Open(file) }},
		"range of a seeker": {longText[1000:9000], func(tx *transaction, _ *flight.Context) (any, error) { return tx.content(), nil }},
		"range in memory":   {longText[1000:2000], func(*transaction, *flight.Context) (any, error) { return strings.NewReader(longText), nil }},
		"rows": {manyRows, func(tx *transaction, _ *flight.Context) (any, error) {
			return iter.Seq2[int, error](func(yield func(int, error) bool) {
				for i := 0; i < 99 && yield(1, nil); i++ {
					if i == 98 {
						yield(1, tx.inBody())
					}
				}
			}), nil
		}},
		"download": writing(longText, func(tx *transaction, c *flight.Context) error { return c.Download("a.txt", tx.content()) }),
		"served content": writing(longText, func(tx *transaction, c *flight.Context) error {
			c.Header().Set("Content-Length", strconv.Itoa(len(longText))) // ServeContent sets none behind a compressor.
			http.ServeContent(c.Response(), c.Request(), "a.txt", time.Time{}, tx.content())
			return nil
		}),
		"writes":  writing(longText, func(tx *transaction, c *flight.Context) error { return tx.halves(c, func() {}) }),
		"flushes": writing(longText, func(tx *transaction, c *flight.Context) error { return tx.halves(c, flush(c)) }),
		"declared and flushed": writing(longText, func(tx *transaction, c *flight.Context) error {
			c.Header().Set("Content-Length", strconv.Itoa(len(longText)))
			defer c.Response().Flush()
			return tx.halves(c, flush(c))
		}),
		"no content, flushed": writing("", func(tx *transaction, c *flight.Context) error {
			c.Status(http.StatusNoContent)
			c.Response().Flush()
			return tx.inBody()
		}),
		"redirect": writing("", func(_ *transaction, c *flight.Context) error { return c.Redirect("/elsewhere") }),
	}
}

// rangesAsked are the Range headers of the results that answer one.
var rangesAsked = map[string]string{"range of a file": "bytes=1000-8999", "range of a seeker": "bytes=1000-8999", "range in memory": "bytes=1000-1999"}

// streamResults need routes of their own.
var streamResults = map[string]string{"stream": longText, "events": twoEvents}

func (all *trials) routes(r *flight.Router, kinds map[string]result) {
	r.Route("/stream", func(tx *transaction, c *flight.Context) error {
		if err := tx.work(tx.ctx); err != nil {
			return err
		}
		return tx.halves(c, func() {})
	}).Stream()
	r.Route("/events", func(tx *transaction, events *stream.SSE) error {
		if err := tx.work(tx.ctx); err != nil {
			return err
		}
		if err := events.Send(stream.Event{Data: "a"}); err != nil {
			return err
		}
		return errors.Join(tx.inBody(), events.Send(stream.Event{Data: "b"}))
	})
	r.Route("/other", func(tx *transaction, c *flight.Context) (any, error) {
		if err := tx.work(tx.ctx); err != nil {
			return nil, err
		}
		return kinds[tx.result].answer(tx, c)
	})
}

type refusing struct{ all *trials }

func (m refusing) Before(r *http.Request) error { return m.all.of(r).at("guard") }
func (m refusing) After(r *http.Request) error  { return m.all.of(r).at("after") }

// abandoning is http.TimeoutHandler, with a deadline that the trial decides.
func (all *trials) abandoning(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { limitUntil(all.of(r).giveUp)(next).ServeHTTP(w, r) })
}

// answeringErrors is the habit of other frameworks: it writes its own answer, and returns nil.
func answeringErrors(next flight.Handler) flight.Handler {
	return func(c *flight.Context) error {
		if err := next(c); err != nil {
			if c.Request().Header.Get("X-Leaves") == "" {
				c.Logger().Error().Err(err).Msg("own log")
			}
			c.Response().Reset()
			_ = c.Text(http.StatusBadGateway, "sorry")
		}
		return nil
	}
}

func copyingRequest(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithCancel(r.Context())
		defer cancel()
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}

// layerNames are the kinds of middleware. Those that start with "mount" put the rest into another engine.
var layerNames = []string{
	"cancelling", "answering errors", "copying", "wrapping", "hiding flush", "gzip", "timeout", "route timeout",
	"mount", "mount as a route", "mount behind gzip", "mount behind timeout",
}

// build makes an application with some layers, outermost first, and counts its engines.
func (all *trials) build(layers []string, kinds map[string]result) (outer *flight.Engine, log *logRecorder, engines []*flight.Engine) {
	outer, log = newApp()
	outer.Use(refusing{all})
	outer.AfterRequest(func(r *http.Request) error { return all.of(r).at("after request") })
	app := outer
	middleware := map[string]any{
		"cancelling": cancelling, "answering errors": answeringErrors, "copying": copyingRequest, "wrapping": wrapping,
		"hiding flush": hidingFlush, "gzip": gzipped, "timeout": all.abandoning,
	}
	for _, name := range layers {
		if name == "route timeout" {
			app.Timeout(waitLimit)
		} else if m, isMiddleware := middleware[name]; isMiddleware {
			app.Use(m)
		} else {
			engines, app = append(engines, app), all.mountIn(app, name)
		}
	}
	app.ProvideScoped(all.begin)
	all.routes(app.Router, kinds)
	engines = append(engines, app)
	for _, each := range engines {
		each.Config.Logger, each.Config.AccessLog = outer.Config.Logger, true
		each.Config.HoldLimit, each.Config.TrustedProxies = promiseHoldLimit, []string{"127.0.0.1"}
	}
	return outer, log, engines
}

func (all *trials) mountIn(app *flight.Engine, how string) *flight.Engine {
	inner := flight.New()
	switch how {
	case "mount":
		app.Mount("/", inner)
	case "mount as a route":
		app.Route("/*", inner)
	case "mount behind gzip":
		app.Mount("/", gzipped(inner))
	default:
		app.Mount("/", all.abandoning(inner))
	}
	return inner
}
