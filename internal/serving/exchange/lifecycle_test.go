package exchange_test

import (
	"bufio"
	"context"
	"crypto/tls"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight"
)

// tx fails to commit as database/sql's does.
type tx struct{ ctx context.Context }

// txCounter counts commits and rollbacks.
type txCounter struct {
	commits, rollbacks atomic.Int32
	failure            error
}

func (l *txCounter) begin(ctx context.Context) (*tx, func(error) error, error) {
	return &tx{ctx}, func(outcome error) error {
		switch {
		case outcome != nil:
			l.rollbacks.Add(1)
			return nil
		case l.failure != nil:
			return l.failure
		case ctx.Err() != nil:
			return sql.ErrTxDone
		}
		l.commits.Add(1)
		return nil
	}, nil
}

func withTxCounter(app *flight.Engine) *txCounter {
	l := &txCounter{}
	app.ProvideScoped(l.begin)
	return l
}

func TestServiceContext_EndsOnlyForClientDeadlineOrShutdown(t *testing.T) {
	resolving := func(c *flight.Context) error {
		ctx, cancel := context.WithTimeout(context.WithValue(c.Context(), t, "kept"), waitLimit)
		c.SetContext(ctx)
		own, err := flight.Resolve[*tx](c)
		cancel()
		_, hasDeadline := own.ctx.Deadline()
		equal(t, "value and deadline", fmt.Sprint(own.ctx.Value(t), hasDeadline), "kepttrue")
		equal(t, "the handler's own context", c.Context().Err(), context.Canceled)
		return err
	}
	for name, constructor := range map[string]func(*txCounter) any{
		"context": func(l *txCounter) any { return l.begin },
		"request": func(l *txCounter) any {
			return func(r *http.Request) (*tx, func(error) error, error) { return l.begin(r.Context()) }
		},
		"Context": func(l *txCounter) any {
			return func(c *flight.Context) (*tx, func(error) error, error) { return l.begin(c.Context()) }
		},
	} {
		app, _ := newApp()
		l := &txCounter{}
		app.ProvideScoped(constructor(l))
		app.Post("/middleware", func(*tx) {}).Use(cancelling)
		app.Post("/handler", resolving)
		app.Post("/deadline", func(own *tx) { <-own.ctx.Done() }).Use(cancelling).Timeout(time.Millisecond)
		equal(t, name+": middleware", record(t, app, "POST /middleware", "").Code, 200)
		equal(t, name+": handler", record(t, app, "POST /handler", "").Code, 200)
		equal(t, name+": deadline", record(t, app, "POST /deadline", "").Code, 503)
		equal(t, name+": commits", l.commits.Load(), 2)
	}
}

func TestCommit_OnTheHandlersContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, _ := newApp()
		app.ProvideScoped(func() (*tx, func(error) error, error) {
			lazy := &tx{}
			return lazy, func(error) error { time.Sleep(5 * time.Millisecond); return lazy.ctx.Err() }, nil
		})
		app.Post("/", func(ctx context.Context, lazy *tx) { lazy.ctx = ctx }).Use(cancelling)
		equal(t, "status", record(t, app, "POST /", "").Code, 200)
	})
}

func TestCancel_ReachesTheHandler(t *testing.T) {
	app, _ := newApp()
	l, stopped := withTxCounter(app), make(chan bool)
	app.Get("/during", func(ctx context.Context, _ *tx) { <-ctx.Done() }).Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			ctx, cancel := context.WithCancel(c.Context())
			time.AfterFunc(time.Millisecond, cancel)
			c.SetContext(ctx)
			return next(c)
		}
	})
	app.Get("/after", func(ctx context.Context) { context.AfterFunc(ctx, func() { close(stopped) }) }).Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			defer func() { receive(t, stopped) }()
			return cancelling(next)(c)
		}
	})
	equal(t, "during", record(t, app, "GET /during", "").Code, 200)
	equal(t, "commits", l.commits.Load(), 1)
	equal(t, "after", record(t, app, "GET /after", "").Code, 200)
}

func TestConstructor_SharesTheHandlersRequest(t *testing.T) {
	type user struct{ name string }
	app, _ := newApp()
	app.ProvideScoped(func(r *http.Request) user { return user{r.PathValue("team") + r.FormValue("name")} })
	app.Post("/@team", func(u user, r *http.Request) string { return u.name + " " + r.FormValue("text") }).Use(cancelling)
	equal(t, "body", record(t, app, "POST /a", "name=b&text=c", "Content-Type", "application/x-www-form-urlencoded").Body.String(), "ab c")
}

func TestHead_EndsAStreamThatWaitsOnItsService(t *testing.T) {
	t.Parallel()
	app, _ := newApp()
	app.ProvideScoped(func(ctx context.Context) *tx { return &tx{ctx} })
	app.Get("/", func(feed *tx) { <-feed.ctx.Done() }).StreamWithHeaders(200, nil)
	equal(t, "status", serve(t, app).do(t.Context(), call{protocol: "HTTP/1.1", method: "HEAD", target: "/"}).status, 200)
}

func TestCommit_FailureIsLoggedAfterClientLeaves(t *testing.T) {
	for failure, want := range map[error]int{nil: 499, errors.New("disk full"): 500} {
		app, log := newApp()
		app.Config.AccessLog, withTxCounter(app).failure = true, failure
		ctx, leave := context.WithCancel(t.Context())
		app.Get("/", func(own *tx) string { leave(); <-own.ctx.Done(); return "done" })
		s := serve(t, app)
		s.do(ctx, call{protocol: "HTTP/1.1", method: "GET", target: "/"})
		must(t, s.stop())
		equal(t, "status", log.where(isAccess)[0].Status, want)
		equal(t, "an error is logged", len(log.where(isError)) > 0, want == 500)
	}
}

func TestCommit_ClientLeavesBefore(t *testing.T) {
	app, _ := newApp()
	app.ProvideScoped(func(ctx context.Context) (*tx, func(error) error, error) {
		derived := make([]context.Context, 5000) // There are so many that cancelling them takes a while.
		for i := range derived {
			var cancel func()
			derived[i], cancel = context.WithCancel(ctx)
			t.Cleanup(cancel)
		}
		return &tx{ctx}, func(error) error { return derived[0].Err() }, nil
	})
	var leave func()
	app.Get("/", func(own *tx) { go leave(); <-own.ctx.Done() })
	for range 10 {
		var ctx context.Context
		ctx, leave = context.WithCancel(t.Context())
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
		leave()
		equal(t, "status", w.Code, 499)
	}
}

func TestMount_EngineAnswersItsOwnFailedCommit(t *testing.T) {
	app, _ := newApp()
	inner, _ := newApp()
	outerCounter := withTxCounter(app)
	withTxCounter(inner).failure = errors.New("conflict")
	inner.OnError(func(c *flight.Context, err error) { _ = c.Text(flight.PublicError(err).Status, "the shop's format") })
	inner.Post("/", func(c *flight.Context, _ *tx) error { return c.SetCookie(&http.Cookie{Name: "order", Value: "1"}) })
	app.Mount("/shop", inner).Use(func(*tx) {})
	w := record(t, app, "POST /shop", "")
	equal(t, "answer", fmt.Sprint(w.Code, w.Body, w.Header()["Set-Cookie"]), "500 the shop's format []")
	equal(t, "the outer rollbacks", outerCounter.rollbacks.Load(), 1)
}

func TestMount_SubrequestCommitsByItself(t *testing.T) {
	app, _ := newApp()
	l := withTxCounter(app)
	app.Post("/one", func(*tx) {})
	app.Mount("/batch", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		app.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(r.Context(), "POST", "/one", nil))
		fmt.Fprint(w, l.commits.Load())
	}))
	equal(t, "commits inside the batch", record(t, app, "POST /batch", "").Body.String(), "1")
}

func TestAbandoned_LateHandlerGetsNoFinishedService(t *testing.T) {
	app, _ := newApp()
	withTxCounter(app)
	var later func()
	app.Get("/", func(*tx) { t.Error("the handler has run") }).Use(func(*tx) {}, func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			later = func() { next.ServeHTTP(httptest.NewRecorder(), r) }
			w.WriteHeader(http.StatusServiceUnavailable)
		})
	})
	record(t, app, "GET /", "")
	later()
}

func TestError_AfterFlushCutsTheResponse(t *testing.T) {
	app, _ := newApp()
	app.Get("/", func() error { return flight.Error(409, "clash") }).Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error { c.Response().Flush(); return next(c) }
	}, wrapping)
	app.Get("/status", func(c *flight.Context) { c.Response().Flush(); _ = c.Text(500, "sorry") })
	s := serve(t, app)
	equal(t, "an error looks whole", s.get("/").isSuccess(), false)
	equal(t, "a status looks whole", s.get("/status").isSuccess(), false)
}

func TestTimeout_NoResponseIs503(t *testing.T) {
	for _, middleware := range [][]any{nil, {wrapping}, {timeLimit}} {
		app, _ := newApp()
		slow := app.Group("", nil, middleware...).Timeout(time.Millisecond)
		slow.Post("/silent", func(ctx context.Context) { <-ctx.Done() }).Status(201)
		slow.Post("/empty", func(ctx context.Context) string { <-ctx.Done(); return "" })
		equal(t, "silent", record(t, app, "POST /silent", "").Code, 503)
		equal(t, "empty", record(t, app, "POST /empty", "").Code, 503)
	}
	app, _ := newApp()
	app.Post("/", func(c *flight.Context) error { <-c.Context().Done(); return c.Text(200, "") }).Timeout(time.Millisecond)
	equal(t, "answered", record(t, app, "POST /", "").Code, 200)
}

func TestShutdown_WaitsForADownload(t *testing.T) {
	app, _ := newApp()
	stopping := make(chan bool)
	app.Get("/watch", func(ctx context.Context) { <-ctx.Done(); close(stopping) }).StreamWithHeaders(200, nil)
	app.Get("/", func() io.Reader {
		// The server is on a real socket, so only a real sleep lets a wrong cancel at shutdown reach the download.
		return failingAt{strings.NewReader(longText), 10, func() error { <-stopping; time.Sleep(20 * time.Millisecond); return nil }}
	})
	s := serve(t, app)
	var bodies []io.ReadCloser
	for _, path := range []string{"/watch", "/"} {
		response, err := http.Get("http://" + s.addr + path)
		must(t, err)
		defer response.Body.Close()
		bodies = append(bodies, response.Body)
	}
	stopped := make(chan error)
	go func() { stopped <- s.stop() }()
	body, err := io.ReadAll(bodies[1])
	must(t, errors.Join(err, receive(t, stopped)))
	equal(t, "bytes", len(body), len(longText))
}

func TestCommit_FailureResetsHTTP10UnderTLS(t *testing.T) {
	source := httptest.NewTLSServer(nil) // It is only used for its certificate.
	source.Close()
	app, _ := newApp()
	app.Config.Server = func(s *http.Server) { s.TLSConfig = &tls.Config{Certificates: source.TLS.Certificates} }
	withTxCounter(app).failure = errors.New("conflict")
	app.Get("/", func(c *flight.Context, _ *tx) { fmt.Fprint(c, "saved"); c.Response().Flush() })
	s := serve(t, app)
	s.dial = (&tls.Dialer{Config: source.Client().Transport.(*http.Transport).TLSClientConfig}).Dial
	got := s.do(t.Context(), call{protocol: "HTTP/1.0", method: "GET", target: "/"})
	_, isReset := errors.AsType[*net.OpError](got.err)
	equal(t, fmt.Sprint("is a reset: ", got.err), isReset, true)
}

// A slow client sends its body only when the test has seen that the request waits for it with no transaction open.
func TestReadAhead_ComesBeforeTheTransaction(t *testing.T) {
	const upload = "--b\r\nContent-Disposition: form-data; name=text\r\n\r\nhi\r\n--b--\r\n"
	for _, c := range []call{
		{header: http.Header{"Content-Type": {"application/json"}}, body: `{"text":"hi"}`},
		{header: http.Header{"Content-Type": {"application/json"}}, body: `{"text":"hi"}`, chunked: true},
		{header: http.Header{"Content-Type": {"multipart/form-data; boundary=b"}}, body: upload},
	} {
		for _, middleware := range [][]any{nil, {func(*tx) {}}, {wrapping}} {
			app, _ := newApp()
			var sent atomic.Bool
			app.ProvideScoped(func(ctx context.Context) (*tx, func(error) error, error) {
				equal(t, "the body has been sent", sent.Load(), true)
				return new(txCounter).begin(ctx)
			})
			app.Post("/", func(c *flight.Context, _ *tx) (string, error) {
				var in struct {
					Text string `json:"text" form:"text"`
				}
				err := c.Bind(&in)
				return in.Text, err
			}).Use(middleware...)
			equal(t, "answer", sendSlowly(t, serve(t, app), c, &sent), "hi")
		}
	}
}

func sendSlowly(t *testing.T, s *site, c call, sent *atomic.Bool) string {
	conn, err := net.Dial("tcp", s.addr)
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(waitLimit)))
	c.protocol, c.method, c.target, c.header = "HTTP/1.1", "POST", "/", c.header.Clone()
	c.header.Set("Expect", "100-continue")
	head, body := c.text()
	fmt.Fprint(conn, head+body[:5])
	reader := bufio.NewReader(conn)
	asked := answer{}.with(http.ReadResponse(reader, nil))
	equal(t, "first status", asked.status, http.StatusContinue)
	time.Sleep(10 * time.Millisecond) // The socket is real, and this is the time in which a transaction could wrongly begin.
	sent.Store(true)
	fmt.Fprint(conn, body[5:])
	return answer{}.with(http.ReadResponse(reader, nil)).body
}

func TestReadAhead_UnauthenticatedClientIsRefusedFirst(t *testing.T) {
	type user struct{}
	app, _ := newApp()
	withTxCounter(app)
	app.ProvideScoped(func() (*user, error) { return nil, flight.Error(401, longText) })
	app.Post("/", func(*user, *tx) {})
	got := serve(t, app).do(t.Context(), call{protocol: "HTTP/1.1", method: "POST", target: "/", body: "{}", expects: true})
	equal(t, "status", got.status, 401)
	equal(t, "asked", slices.Contains(got.informational, http.StatusContinue), false)
}
