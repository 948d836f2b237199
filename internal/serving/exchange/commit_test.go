package exchange_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

type placed struct{}

// slowCommit takes 100 ms on a context that is derived from ctx, as a driver's does.
func slowCommit(ctx context.Context) (*tx, func(error) error, error) {
	derived, cancel := context.WithCancel(ctx)
	return &tx{ctx}, func(error) error {
		defer cancel()
		time.Sleep(100 * time.Millisecond)
		if deadline, ok := ctx.Deadline(); ok && time.Now().After(deadline) {
			return os.ErrDeadlineExceeded
		}
		return derived.Err()
	}, nil
}

func TestCommit_ThatHasBegunIsFinished(t *testing.T) {
	constructors := map[string]any{
		"context": slowCommit,
		"request": func(r *http.Request) (*tx, func(error) error, error) { return slowCommit(r.Context()) },
		"Context": func(c *flight.Context) (*tx, func(error) error, error) { return slowCommit(c.Context()) },
	}
	shortLimit := func(next http.Handler) http.Handler { return http.TimeoutHandler(next, 50*time.Millisecond, "") }
	for name, constructor := range constructors {
		for cause, setUp := range map[string]func(app *flight.Engine, leave func()) *flight.Engine{
			"client": func(app *flight.Engine, leave func()) *flight.Engine {
				time.AfterFunc(50*time.Millisecond, leave)
				return app
			},
			"Timeout": func(app *flight.Engine, _ func()) *flight.Engine { app.Timeout(50 * time.Millisecond); return app },
			"Use":     func(app *flight.Engine, _ func()) *flight.Engine { app.Use(shortLimit); return app },
			"mount":   func(app *flight.Engine, _ func()) *flight.Engine { return around(app, "mount", shortLimit) },
		} {
			synctest.Test(t, func(t *testing.T) {
				app, _ := newApp()
				var calls atomic.Int32
				app.ProvideScoped(constructor)
				app.On(func(placed) { calls.Add(1) })
				app.Get("/", func(_ *tx, events *flight.Events) { events.Emit(placed{}) })
				client, leave := context.WithCancel(t.Context())
				defer leave()
				status := recordUnder(client, setUp(app, leave)).Code
				synctest.Wait()
				equal(t, name+", "+cause+": status and listener calls", fmt.Sprint(status, calls.Load()), "200 1")
			})
		}
	}
}

func TestCommit_ADerivedContextStillTellsADeadlineFromACancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, _ := newApp()
		withTxCounter(app)
		app.Get("/", func(own *tx) {
			derived, cancel := context.WithCancel(context.WithValue(own.ctx, t, 1))
			defer cancel()
			<-derived.Done()
			equal(t, "error", derived.Err(), context.DeadlineExceeded)
		}).Timeout(time.Second).Use(cancelling)
		equal(t, "status", record(t, app, "GET /", "").Code, 503)
	})
}

// withFallback answers with a cached page, whatever http.TimeoutHandler has come to.
func withFallback(next http.Handler) http.Handler {
	limited := http.TimeoutHandler(next, time.Second, "")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		limited.ServeHTTP(httptest.NewRecorder(), r)
		time.Sleep(time.Minute)
		_, _ = io.WriteString(w, "cached")
	})
}

func TestCommit_NotAfterATimeoutWasAnswered(t *testing.T) {
	plain := func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Second, "") }
	for position, place := range map[string]func(app, outer *flight.Engine, limit func(http.Handler) http.Handler) http.Handler{
		"around": func(app, _ *flight.Engine, limit func(http.Handler) http.Handler) http.Handler { return limit(app) },
		"Use": func(app, _ *flight.Engine, limit func(http.Handler) http.Handler) http.Handler {
			app.Use(limit)
			return app
		},
		"mount": func(app, outer *flight.Engine, limit func(http.Handler) http.Handler) http.Handler {
			outer.Mount("/", limit(app))
			return outer
		},
		"route": func(app, outer *flight.Engine, limit func(http.Handler) http.Handler) http.Handler {
			outer.Get("/", limit(app))
			return outer
		},
	} {
		for want, limit := range map[int]func(http.Handler) http.Handler{503: plain, 200: withFallback} {
			synctest.Test(t, func(t *testing.T) {
				app, _ := newApp()
				outer, _ := newApp()
				l, w := &txCounter{}, httptest.NewRecorder()
				app.ProvideScoped(func() (*tx, func(error) error, error) { return l.begin(context.Background()) })
				app.Get("/", func(*tx) { time.Sleep(2 * time.Second) })
				place(app, outer, limit).ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
				time.Sleep(time.Hour)
				equal(t, position+": status, commits and rollbacks", fmt.Sprint(w.Code, l.commits.Load(), l.rollbacks.Load()), fmt.Sprint(want, 0, 1))
			})
		}
	}
}

func TestCommit_AnErrorStatusDropsTheSuccess(t *testing.T) {
	after := func(fail func(c *flight.Context) error) any {
		return func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error { return cmp.Or(next(c), fail(c)) }
		}
	}
	afterHTTP := func(fail func(http.ResponseWriter)) any {
		return func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r); fail(w) })
		}
	}
	cookie := func(w http.ResponseWriter, name string) { http.SetCookie(w, &http.Cookie{Name: name, Value: "1"}) }
	for want, middleware := range map[string][]any{
		"504|||own=1": {afterHTTP(func(w http.ResponseWriter) { w.WriteHeader(504) })},
		"502|application/json|{}|own=1 late=1": {afterHTTP(func(w http.ResponseWriter) {
			w.Header().Set("Content-Type", "application/json")
			cookie(w, "late")
			w.WriteHeader(502)
			_, _ = io.WriteString(w, "{}")
		})},
		"501|text/plain; charset=utf-8||own=1": {func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				next.ServeHTTP(discard{w.Header()}, r)
				w.Header().Del("Location")
				w.Header().Set("Content-Type", "text/plain; charset=utf-8")
				w.WriteHeader(501)
			})
		}},
		"500|text/plain; charset=utf-8|sorry|own=1": {after(func(c *flight.Context) error { return c.Text(500, "sorry") }), cancelling},
		"409|text/plain; charset=utf-8|error|own=1": {after(func(*flight.Context) error { return flight.Error(409, "") }), wrapping},
		// http.TimeoutHandler replaces the earlier cookies by itself.
		"429|text/plain; charset=utf-8|error|": {after(func(*flight.Context) error { return flight.Error(429, "") }), timeLimit},
		"410|||own=1":                          {after(func(c *flight.Context) error { c.Status(410); return nil }), wrapping},
	} {
		app, _ := newApp()
		l := withTxCounter(app)
		app.OnError(func(c *flight.Context, _ error) { fmt.Fprint(c, "error") })
		app.Use(func(w http.ResponseWriter) { cookie(w, "own") }).Use(middleware...)
		app.Get("/", func(w http.ResponseWriter, _ *tx) []string {
			cookie(w, "receipt")
			w.Header().Set("Location", "/paid")
			return []string{"paid"}
		})
		w := record(t, app, "GET /", "")
		header := w.Header()
		equal(t, "answer", fmt.Sprint(w.Code, "|", header.Get("Content-Type"), header.Get("Location"), "|", w.Body, "|", strings.Join(header["Set-Cookie"], " ")), want)
		equal(t, "commits", l.commits.Load(), 0)
	}
}

func TestCommit_AHandlersOwnErrorKeepsItsBodyAndCookies(t *testing.T) {
	app, _ := newApp()
	app.Get("/", func(c *flight.Context) error {
		fmt.Fprint(c, "sign in again")
		c.Status(401)
		return c.SetCookie(&http.Cookie{Name: "session", MaxAge: -1})
	}).Use(cancelling)
	w := record(t, app, "GET /", "")
	equal(t, "answer", fmt.Sprint(w.Code, w.Body, len(w.Header()["Set-Cookie"])), "401 sign in again 1")
}

func TestCommit_AFinishFunctionThatExitsStopsNoOther(t *testing.T) {
	type first struct{}
	type second struct{}
	exit := func(error) error { runtime.Goexit(); return nil }
	inner, _ := newApp()
	innerCounter := withTxCounter(inner)
	inner.ProvideScoped(
		func(*tx) (*first, func(error) error, error) { return &first{}, exit, nil },
		func(*first) (*second, func(error) error, error) { return &second{}, exit, nil })
	inner.Get("/", func(*second) {})
	outer := around(inner, "mount", func(*tx) {})
	outerCounter := withTxCounter(outer)
	var request sync.WaitGroup
	request.Go(func() { recordUnder(t.Context(), outer) })
	request.Wait()
	equal(t, "rollbacks", fmt.Sprint(innerCounter.rollbacks.Load(), outerCounter.rollbacks.Load()), "1 1")
	must(t, outer.Shutdown(t.Context()))
}

func recovering(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if recover() != nil {
				http.Error(w, "sorry", http.StatusInternalServerError)
			}
		}()
		next.ServeHTTP(w, r)
	})
}

func TestCommit_AFailureIsNoSuccessBehindARecoverer(t *testing.T) {
	for name, wrap := range map[string]func(http.Handler) http.Handler{
		"plain":          recovering,
		"without Unwrap": func(h http.Handler) http.Handler { return recovering(hidingFlush(h)) },
		"a timeout":      func(h http.Handler) http.Handler { return timeLimit(recovering(h)) },
		"around a mount": func(h http.Handler) http.Handler { return nested(nestings["mount"], recovering(h).ServeHTTP) },
	} {
		app, _ := newApp()
		app.Config.HoldLimit, withTxCounter(app).failure = 1000, errPlanned
		app.Get("/commit", func(*tx) string { return longText })
		app.Get("/handler", func(c *flight.Context, _ *tx) error { fmt.Fprint(c, longText); c.Response().Flush(); return errPlanned })
		listener := listen(t)
		server := &http.Server{Handler: wrap(app), Protocols: new(http.Protocols), ErrorLog: log.New(io.Discard, "", 0)}
		server.Protocols.SetHTTP1(true)
		server.Protocols.SetUnencryptedHTTP2(true)
		go func() { _ = server.Serve(listener) }()
		s := newSite(t, listener, server.Close)
		for _, protocol := range protocols {
			for _, target := range []string{"/commit", "/handler"} {
				got := s.do(t.Context(), call{protocol: protocol, method: "GET", target: target})
				equal(t, fmt.Sprint(name, ", ", protocol, target, ": success or hang"), got.isSuccess() || got.hangs, false)
			}
		}
	}
}

func TestCommit_AClientThatIsStillThereGets503(t *testing.T) {
	wait := func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	cancelled := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithCancel(r.Context())
			cancel()
			next.ServeHTTP(w, r.WithContext(ctx))
		})
	}
	for name, c := range map[string]struct {
		setUp  func(*flight.Engine)
		logged int
	}{
		"BaseContext": {func(app *flight.Engine) {
			app.Config.Server = func(s *http.Server) { s.BaseContext = func(net.Listener) context.Context { return ended } }
		}, 503},
		"middleware": {func(app *flight.Engine) { app.Use(cancelled, wrapping) }, 503},
		// From inside, this one looks just like a client that has left.
		"middleware around the engine": {func(app *flight.Engine) {
			app.Config.Server = func(s *http.Server) { s.Handler = cancelled(s.Handler) }
		}, 499},
	} {
		app, log := newApp()
		app.Config.AccessLog = true
		app.Get("/", wait)
		c.setUp(app)
		s := serve(t, app)
		equal(t, name+": status", s.get("/").status, 503)
		must(t, s.stop())
		equal(t, name+": log", fmt.Sprint(log.where(isAccess)[0].Status, log.where(isError)), fmt.Sprint(c.logged, []logLine{}))
	}
}

func TestCommit_ASmallReaderResultIsHeld(t *testing.T) {
	file := filepath.Join(t.TempDir(), "receipt")
	must(t, os.WriteFile(file, []byte("receipt"), 0o600))
	app, _ := newApp()
	withTxCounter(app).failure = errPlanned
	app.Get("/file", func(*tx) (*os.File, error) { return os.Open(file) })
	app.Get("/closer", func(*tx) io.Reader { return io.NopCloser(strings.NewReader("receipt")) })
	app.Get("/seeker", func(*tx) io.Reader { return struct{ io.ReadSeeker }{strings.NewReader("receipt")} })
	for _, route := range app.Routes() {
		equal(t, route.Pattern, record(t, app, "GET "+route.Pattern, "").Code, 500)
	}
}

// flushWatcher signals each flush.
type flushWatcher struct {
	*httptest.ResponseRecorder
	flushed chan string
}

func (w flushWatcher) Flush() { w.flushed <- w.Body.String() }

func TestCommit_ALiveReaderResultStillStreams(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, _ := newApp()
		l, began := withTxCounter(app), time.Now()
		feed, say := io.Pipe()
		app.Get("/", func(*tx) io.Reader { return feed })
		w := flushWatcher{httptest.NewRecorder(), make(chan string, 9)}
		go app.ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
		for _, want := range []string{"a", "aa"} {
			_, err := io.WriteString(say, "a")
			equal(t, "flushed", fmt.Sprint(<-w.flushed, " ", time.Since(began), err), want+" 1s <nil>")
		}
		must(t, say.Close())
		synctest.Wait()
		equal(t, "commits", l.commits.Load(), 1)
	})
}

func TestNesting_AnEngineAsAHandlerHasItsOwnPathValues(t *testing.T) {
	inner, _ := newApp()
	inner.Get("/users/7/posts/@id", func(r *http.Request) string { return r.PathValue("id") })
	outer, _ := newApp()
	outer.Get("/users/@id/*", inner)
	outer.AfterRequest(func(c *flight.Context, r *http.Request) { c.Header().Set("Outer", r.PathValue("id")) })
	w := record(t, outer, "GET /users/7/posts/42", "")
	equal(t, "the inner id and the outer", w.Body.String()+" "+w.Header().Get("Outer"), "42 7")
}

func TestStream_SizeCanBeReadBesideTheHeartbeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, _ := newApp()
		app.Config.Heartbeat = time.Second
		withTxCounter(app)
		app.Get("/", func(c *flight.Context, _ *stream.SSE) error {
			time.Sleep(3 * time.Second) // A heartbeat is due at the same moment.
			equal(t, "heartbeats have been counted", c.Response().Size() > 0, true)
			_, err := flight.Resolve[*tx](c)
			return err
		})
		equal(t, "status", record(t, app, "GET /", "").Code, 200)
	})
}

func TestCommit_AResultThatCannotBeSentTakesItsCookiesAlong(t *testing.T) {
	app, _ := newApp()
	app.Get("/", func(c *flight.Context) (float64, error) {
		return math.NaN(), c.SetCookie(&http.Cookie{Name: "receipt", Value: "1"})
	})
	w := record(t, app, "GET /", "")
	equal(t, "answer", fmt.Sprint(w.Code, w.Header()["Set-Cookie"]), "500 []")
}

func TestCommit_ALongPollMayAnswerAtItsDeadline(t *testing.T) {
	inner, _ := newApp()
	inner.ProvideScoped(func() (*tx, func(error) error, error) { return new(txCounter).begin(context.Background()) })
	inner.Get("/", func(ctx context.Context, _ *tx) string { <-ctx.Done(); return "nothing new" })
	outer := around(inner, "mount")
	outer.Timeout(time.Millisecond)
	equal(t, "status", record(t, outer, "GET /", "").Code, 200)
}

func TestCommit_ARollbackIsStillBoundByTheDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, _ := newApp()
		app.ProvideScoped(func(ctx context.Context) (*tx, func(error) error, error) {
			return &tx{}, func(error) error { <-ctx.Done(); return nil }, nil
		})
		app.Get("/", func(*tx) error { return flight.Error(409, "") }).Timeout(time.Second)
		equal(t, "status", record(t, app, "GET /", "").Code, 409)
	})
}
