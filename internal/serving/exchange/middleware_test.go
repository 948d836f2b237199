package exchange_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight"
)

// These tests put the engine behind, inside and around what applications bring along.

// missCatcher keeps a 404 from the client.
type missCatcher struct {
	http.ResponseWriter
	missed bool
}

func (w *missCatcher) WriteHeader(status int) {
	w.missed = status == http.StatusNotFound
	if !w.missed {
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w *missCatcher) Write(p []byte) (int, error) {
	if w.missed {
		return len(p), nil
	}
	return w.ResponseWriter.Write(p)
}

func TestMiddleware_StreamsInPlaceOfA404(t *testing.T) {
	app, log := newApp()
	app.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(&missCatcher{ResponseWriter: w}, r)
			_, _ = io.WriteString(w, "the app")
			_ = http.NewResponseController(w).Flush()
		})
	})
	got := serve(t, app).get("/page")
	equal(t, "answer", fmt.Sprint(got.status, got.body, got.err, log.where(isError)), "200the app<nil> []")
}

func cancellingHTTP(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithCancel(r.Context())
		next.ServeHTTP(w, r.WithContext(ctx))
		cancel()
		synctest.Wait() // The cancel spreads on other goroutines.
	})
}

func TestConstructor_WithoutFinishGetsTheHandlersRequest(t *testing.T) {
	type session struct{ r *http.Request }
	inner, _ := newApp()
	inner.ProvideScoped(func(r *http.Request) *session { return &session{r} })
	inner.ProvideScoped(func(ctx context.Context, _ *session) (*tx, func(error) error, error) {
		return new(txCounter).begin(ctx)
	})
	inner.Get("/", func(_ *tx, s *session, r *http.Request) string { return fmt.Sprint(s.r == r) }).Use(cancelling)
	outer, _ := newApp()
	outer.Mount("/m", inner)
	equal(t, "alone", record(t, inner, "GET /", "").Body.String(), "true")
	equal(t, "mounted", record(t, outer, "GET /m/", "").Body.String(), "true")
}

func TestCancel_ReachesAContextSetByAConstructor(t *testing.T) {
	app, _ := newApp()
	app.ProvideScoped(func(c *flight.Context) *tx {
		c.SetContext(context.WithValue(c.Context(), t, "kept"))
		return &tx{c.Context()}
	})
	var revoke context.CancelFunc
	app.Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			ctx, cancel := context.WithCancel(c.Context())
			revoke = cancel
			c.SetContext(ctx)
			return next(c)
		}
	})
	app.Get("/", func(c *flight.Context, own *tx) string {
		revoke()
		receive(t, c.Context().Done())
		return fmt.Sprint(c.Context().Value(t), own.ctx.Value(t))
	})
	equal(t, "body", record(t, app, "GET /", "").Body.String(), "keptkept")
}

func TestMount_OuterCancelDoesNotRollBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		inner, _ := newApp()
		l, begun := &txCounter{}, context.Context(nil)
		inner.ProvideScoped(func() (*tx, func(error) error, error) {
			return &tx{}, func(outcome error) error {
				_, finish, _ := l.begin(begun)
				return finish(outcome)
			}, nil
		})
		inner.Post("/", func(ctx context.Context, _ *tx) { begun = ctx })
		outer, _ := newApp()
		outer.Mount("/m", cancellingHTTP(inner))
		equal(t, "status and commits", fmt.Sprint(record(t, outer, "POST /m/", "").Code, l.commits.Load()), "200 1")
	})
}

func TestMount_FailureRollsBackBeforeARetry(t *testing.T) {
	inner, _ := newApp()
	l := withTxCounter(inner)
	inner.Post("/", func(*tx) error { return flight.Error(503, "try again") })
	outer, _ := newApp()
	outer.Mount("/m", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		inner.ServeHTTP(httptest.NewRecorder(), r)
		fmt.Fprint(w, l.rollbacks.Load())
	}))
	equal(t, "rollbacks by then", record(t, outer, "POST /m/", "").Body.String(), "1")
	equal(t, "rollbacks", l.rollbacks.Load(), 1)
}

func TestMount_CloneForAnotherPathCommitsByItself(t *testing.T) {
	app, _ := newApp()
	l := withTxCounter(app)
	app.Post("/item", func(*tx) {})
	app.Mount("/batch", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		item := r.Clone(r.Context())
		item.URL.Path = "/item"
		app.ServeHTTP(httptest.NewRecorder(), item)
		fmt.Fprint(w, l.commits.Load())
	}))
	equal(t, "commits by then", record(t, app, "POST /batch/", "").Body.String(), "1")
}

func TestCancel_WaitingMiddlewareReturns(t *testing.T) {
	t.Parallel()
	app, _ := newApp()
	l := withTxCounter(app)
	var helpers sync.WaitGroup
	app.Get("/", func(ctx context.Context, _ *tx) { helpers.Go(func() { <-ctx.Done() }) }).Use(
		func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error { defer helpers.Wait(); return cancelling(next)(c) }
		})
	equal(t, "status and commits", fmt.Sprint(serve(t, app).get("/").status, l.commits.Load()), "200 1")
}

func TestHead_CommitsAllOrNothing(t *testing.T) {
	t.Parallel()
	app, _ := newApp()
	l := withTxCounter(app)
	app.Get("/brief", func(c *flight.Context, _ *tx) string {
		c.Response().Flush()
		c.Header().Set("Second-Step", fmt.Sprint(c.Context().Err()))
		return "done"
	})
	app.Get("/endless", func(c *flight.Context, _ *tx) error {
		c.Response().Flush()
		<-c.Context().Done()
		return c.Context().Err()
	})
	equal(t, "the context after a flush", record(t, app, "HEAD /brief", "").Header().Get("Second-Step"), "<nil>")
	equal(t, "status", record(t, app, "HEAD /endless", "").Code, 200)
	equal(t, "commits and rollbacks", fmt.Sprint(l.commits.Load(), l.rollbacks.Load()), "1 1")
}

// growingWriter makes a file longer when its answer begins.
type growingWriter struct {
	*httptest.ResponseRecorder
	file *os.File
}

func (w growingWriter) WriteHeader(status int) {
	_, _ = w.file.WriteAt([]byte("more"), 5)
	w.ResponseRecorder.WriteHeader(status)
}

func TestReader_GrowingFileIsSentAsItWas(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	_, err = file.WriteAt([]byte("first"), 0)
	must(t, err)
	app, _ := newApp()
	app.Get("/", func() *os.File { return file })
	w := growingWriter{httptest.NewRecorder(), file}
	app.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	equal(t, "body", w.Body.String(), "first")
}

func TestTimeout_HijackedConnectionOutlivesIt(t *testing.T) {
	app, log := newApp()
	app.Get("/", func(ctx context.Context, w http.ResponseWriter) error {
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return err
		}
		<-ctx.Done()
		return conn.Close()
	}).Timeout(time.Millisecond)
	s := serve(t, app)
	s.get("/")
	must(t, s.stop())
	equal(t, "errors", fmt.Sprint(log.where(isError)), "[]")
}

func TestError_SendsNoFileThroughAProxy(t *testing.T) {
	app, _ := newApp()
	app.Get("/", func(c *flight.Context) error {
		c.Header().Set("X-Accel-Redirect", "/secret")
		c.Header().Set("X-Sendfile", "/secret")
		return flight.Error(404, "")
	})
	header := record(t, app, "GET /", "").Header()
	equal(t, "headers", header.Get("X-Accel-Redirect")+header.Get("X-Sendfile"), "")
}

func TestCommit_FailureResetsAResponseWithoutChunks(t *testing.T) {
	app, _ := newApp()
	withTxCounter(app).failure = io.ErrShortWrite
	app.Get("/", func(c *flight.Context, _ *tx) {
		c.Header().Set("Transfer-Encoding", "identity")
		_, _ = io.Copy(c, strings.NewReader("all of it"))
		c.Response().Flush()
	})
	equal(t, "success", serve(t, app).get("/").isSuccess(), false)
}

type posts struct{}

func (*posts) Purge() string { return "purged" }

func TestDefaultRoute_KeepsTheMethodsOfItsAction(t *testing.T) {
	app, _ := newApp()
	app.Provide(&posts{})
	app.Controller("post", flight.Of[*posts]()).Actions("Purge")
	app.Post("/purge", (*posts).Purge)
	app.Config.DefaultRoute = "post/purge"
	equal(t, "GET and POST", fmt.Sprint(record(t, app, "GET /", "").Code, record(t, app, "POST /", "").Code), "405 200")
}

func TestDebug_KeepsTheMessageOfAMiddlewares404(t *testing.T) {
	app, _ := newApp()
	app.Config.Debug = true
	app.Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			return &flight.HTTPError{Status: 404, Message: "no such page", Cause: next(c)}
		}
	})
	equal(t, "has it", strings.Contains(record(t, app, "GET /z", "").Body.String(), "no such page"), true)
}

// decoder reads other bytes than those of the reader that it embeds.
type decoder struct {
	*strings.Reader
	decoded io.Reader
}

func (d decoder) Read(p []byte) (int, error)         { return d.decoded.Read(p) }
func (d decoder) WriteTo(w io.Writer) (int64, error) { return io.Copy(w, d.decoded) }

func TestReader_DecoderThatInheritsSeekIsSentWhole(t *testing.T) {
	app, _ := newApp()
	app.Get("/decoded", func() io.Reader { return &decoder{strings.NewReader("zip"), strings.NewReader("the whole text")} })
	app.Get("/embedded", func() io.Reader { return struct{ *strings.Reader }{strings.NewReader("the whole text")} })
	equal(t, "decoded", record(t, app, "GET /decoded", "", "Range", "bytes=0-2").Body.String(), "the whole text")
	equal(t, "embedded", record(t, app, "GET /embedded", "", "Range", "bytes=0-2").Body.String(), "the")
}
