package engine_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
)

type httpMiddleware = func(http.Handler) http.Handler

func passingOn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r) })
}

func middlewareOf(serve func(next http.Handler, w http.ResponseWriter, r *http.Request)) httpMiddleware {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(next, w, r) })
	}
}

type depthKey struct{}

// depthLog notes each line with the value that middleware has put in its context.
type depthLog struct {
	slog.Handler
	seen *journal
}

func (l depthLog) Handle(ctx context.Context, r slog.Record) error {
	l.seen.note(fmt.Sprint(r.Message, ":", ctx.Value(depthKey{})))
	return nil
}

// kindsOfMiddleware returns net/http middleware of many kinds, by name. Those that have a timeout use limit.
func kindsOfMiddleware(limit time.Duration, seen *journal) map[string]httpMiddleware {
	return map[string]httpMiddleware{
		"pass":   passingOn,
		"refuse": middlewareOf(func(_ http.Handler, w http.ResponseWriter, _ *http.Request) { w.WriteHeader(403) }),
		"panic":  middlewareOf(func(http.Handler, http.ResponseWriter, *http.Request) { panic("boom") }),
		"after":  middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r); panic("boom") }),
		"created": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			w.WriteHeader(201)
			next.ServeHTTP(w, r)
		}),
		"timeout": timeLimit(limit),
		"twice": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			next.ServeHTTP(w, r)
		}),
		"sleepAfter": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			time.Sleep(7 * time.Second)
		}),
		"wrap": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			watched := &statusWriter{ResponseWriter: w}
			next.ServeHTTP(watched, r)
			seen.note(fmt.Sprint("saw:", watched.status))
		}),
		"cancel": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			next.ServeHTTP(w, r.WithContext(ctx))
		}),
		"value": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			depth, _ := r.Context().Value(depthKey{}).(int)
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), depthKey{}, depth+1)))
		}),
		"flush": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			_ = http.NewResponseController(w).Flush() // Not every writer can flush.
		}),
		"rewrite": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			r.Host += ".inner"
			next.ServeHTTP(w, r)
		}),
		"observe": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			seen.note(fmt.Sprint("observed:", r.Host, r.Form, strings.ReplaceAll(r.Pattern, " ", "")))
		}),
		"stale": middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			fresh := make(chan string, 1)
			go func() {
				kept := httptest.NewRecorder()
				next.ServeHTTP(kept, r.Clone(r.Context()))
				fresh <- kept.Body.String()
			}()
			body := "stale"
			select {
			case body = <-fresh:
			case <-time.After(limit):
			}
			_, _ = io.WriteString(w, body)
		}),
	}
}

// outcomeBehind sends a request through the named middleware, and returns all that can be observed: the response,
// the logs, and the commit or rollback. If apart is set, a Flight wrapper follows each middleware.
func outcomeBehind(t *testing.T, row []string, path string, apart bool) (outcome string) {
	synctest.Test(t, func(t *testing.T) {
		app, seen := engine.New(), &journal{}
		app.Config.AccessLog, app.Config.LogHandler = true, depthLog{slog.NewTextHandler(io.Discard, nil), seen}
		provideWork(app, seen)
		app.Use(func(next engine.Handler) engine.Handler {
			return func(c *engine.Context) error {
				err := next(c)
				seen.note(fmt.Sprint("failed:", err != nil))
				return err
			}
		})
		for i, kind := range row {
			// Limits differ, so that no two waits end at one moment.
			app.Use(kindsOfMiddleware(time.Second+time.Millisecond<<i, seen)[kind])
			if apart {
				app.Use(func(next engine.Handler) engine.Handler { return next })
			}
		}
		late := func() { time.Sleep(2500 * time.Millisecond) }
		app.Get("/ok", func(_ *unitOfWork, r *http.Request) string { return r.Host + r.FormValue("q") })
		app.Get("/passed/on", func() bool { return true })
		app.Get("/passed/*", says("second"))
		app.Get("/failing", func(*unitOfWork) error { return engine.Error(409, "") })
		app.Get("/slow", func(*unitOfWork) string { late(); return "ok" })
		app.Get("/slow/failing", func(*unitOfWork) error { late(); return engine.Error(409, "") })
		app.Get("/slow/panic", func(*unitOfWork) { late(); panic("boom") })
		answer := answerOrCut(t, app, path)
		time.Sleep(time.Hour)
		outcome = fmt.Sprint(answer, " ", slices.Sorted(strings.FieldsSeq(seen.take())))
		must(t, app.Shutdown(t.Context()))
	})
	return outcome
}

func answerOrCut(t *testing.T, app *engine.Engine, path string) (answer string) {
	defer func() {
		if cut := recover(); cut != nil {
			answer = fmt.Sprint(cut)
		}
	}()
	got := ask(t, app, "GET "+path)
	return fmt.Sprint(got.Code, got.Body)
}

// A Flight wrapper that only calls next must change nothing, whichever net/http middleware it stands between.
func TestHTTPMiddleware_WrapperBetweenChangesNothing(t *testing.T) {
	kinds, random := slices.Sorted(maps.Keys(kindsOfMiddleware(0, nil))), rand.New(rand.NewPCG(1, 2))
	var rows [][]string
	for _, outer := range kinds {
		for _, inner := range kinds {
			rows = append(rows, []string{outer, inner, "value"})
		}
	}
	for range 30 {
		row := slices.Repeat([]string{"value"}, 7)
		for range 3 {
			row[random.IntN(len(row))] = kinds[random.IntN(len(kinds))]
		}
		rows = append(rows, row)
	}
	for _, row := range rows {
		for _, path := range []string{"/ok?q=1", "/passed/on", "/failing", "/slow", "/slow/failing", "/slow/panic"} {
			if strings.HasPrefix(path, "/slow") && strings.Count(fmt.Sprint(row), "timeout") > 1 {
				continue // The outer timeout ends the inner one too, and either may answer first.
			}
			equal(t, fmt.Sprint(row, path), outcomeBehind(t, row, path, false), outcomeBehind(t, row, path, true))
		}
	}
}

func TestHTTPMiddleware_LateHandlerFailsWhileOuterMiddlewareRuns(t *testing.T) {
	equal(t, "outcome", outcomeBehind(t, []string{"value", "sleepAfter", "stale"}, "/slow", false), "200 stale [failed:false request:1 rollback]")
}

func TestHTTPMiddleware_AdjacentContextLastsUntilCommit(t *testing.T) {
	app := newApp()
	var tied context.Context // The commit depends on it, as a transaction does on the context that began it.
	app.Use(kindsOfMiddleware(0, nil)["cancel"], middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
		tied = r.Context()
		next.ServeHTTP(w, r)
	}))
	app.ProvideScoped(func() (*unitOfWork, func(error) error, error) {
		return &unitOfWork{}, func(error) error { return tied.Err() }, nil
	})
	app.Get("/", func(*unitOfWork) string { return "ok" })
	ask(t, app, "GET /").is(200, "ok")
}

func TestHTTPMiddleware_RetryCannotRepairFlushedResponse(t *testing.T) {
	app, kinds, failures := newApp(), kindsOfMiddleware(0, nil), []error{io.ErrUnexpectedEOF, nil}
	app.Use(kinds["twice"], kinds["flush"])
	app.Get("/", func(c *engine.Context) (err error) {
		err, failures = failures[0], failures[1:]
		return errors.Join(c.Text(200, "part"), err)
	})
	equal(t, "answer", answerOrCut(t, app, "/"), http.ErrAbortHandler.Error())
}

func TestHTTPMiddleware_LateHandlerCannotPassOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, kinds := newApp(), kindsOfMiddleware(time.Second, nil)
		app.Get("/@any", func() bool { time.Sleep(2 * time.Second); return true }).Use(kinds["sleepAfter"], kinds["timeout"])
		app.Get("/*", says("second"))
		ask(t, app, "GET /x").is(503, "late")
	})
}

// The race detector checks the first half: the engine must not read a request that a handler may be changing.
func TestHTTPMiddleware_UploadOfAbandonedHandlerIsRemoved(t *testing.T) {
	files := spooled(t)
	synctest.Test(t, func(t *testing.T) {
		app := newApp()
		app.Use(passingOn, middlewareOf(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			go next.ServeHTTP(httptest.NewRecorder(), r)
			time.Sleep(time.Second)
			w.WriteHeader(503)
		}))
		app.Post("/", func(_ http.ResponseWriter, r *http.Request) {
			must(t, r.ParseMultipartForm(0))
			time.Sleep(time.Minute)
		})
		r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader("--b\r\nContent-Disposition: form-data; name=a; filename=a\r\n\r\ntext\r\n--b--\r\n"))
		r.Header.Set("Content-Type", "multipart/form-data; boundary=b")
		send(t, app, r).status(503)
		equal(t, "files while it runs", files(), 1)
		time.Sleep(time.Hour)
		equal(t, "files after it", files(), 0)
	})
}

func TestHTTPMiddleware_AdjacentStillRunningFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, seen := newApp(), &journal{}
		provideWork(app, seen)
		app.Use(func(*unitOfWork) {}, func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				go next.ServeHTTP(w, r)
				time.Sleep(time.Second)
			})
		}, func(http.Handler) http.Handler {
			return http.HandlerFunc(func(http.ResponseWriter, *http.Request) { time.Sleep(time.Minute); seen.note("returned") })
		})
		ask(t, app, "GET /").status(500)
		time.Sleep(time.Hour)
		equal(t, "seen", seen.take(), "returned rollback")
	})
}

func TestHTTPMiddleware_SameOneTwiceInARow(t *testing.T) {
	app, calls := newApp(), 0
	app.Middleware("count", func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { calls++; next.ServeHTTP(w, r) })
	})
	app.Get("/", says("ok")).Use("count", passingOn, "count")
	ask(t, app, "GET /").is(200, "ok")
	equal(t, "calls", calls, 2)
}
