package engine_test

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"github.com/samber/do/v2"

	"github.com/flight/flight/engine"
)

type spanKey struct{}

// spanHandler adds what a context holds, as a tracing library's does.
type spanHandler struct{ slog.Handler }

func (h spanHandler) Handle(ctx context.Context, record slog.Record) error {
	record.Add("span", ctx.Value(spanKey{}))
	return h.Handler.Handle(ctx, record)
}

func TestSlog_HandlerGetsEngineLogsWithRequestContext(t *testing.T) {
	app, unused := newLoggedApp()
	logs := &journal{}
	app.Config.AccessLog, app.Config.LogHandler = true, spanHandler{slog.NewTextHandler(logs, nil)}
	app.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), spanKey{}, "s1")))
		})
	})
	app.Get("/@id", func(c *engine.Context, logger *slog.Logger) error {
		c.Logger().Debug().Msg("hidden")
		c.Logger().Warn().Uint64("big", math.MaxUint64).Dict("user", zerolog.Dict().Bool("new", true)).Ints64("ids", []int64{1 << 60}).Msg("own")
		logger.InfoContext(c.Context(), "injected")
		return errors.New("two\nlines")
	})
	ask(t, app, "GET /1").status(500)
	lines := strings.Split(logs.take(), "\n")
	if len(lines) != 4 {
		t.Fatalf("the log is %q", lines)
	}
	contains(t, lines[0], "level=WARN msg=own request_id=", "big=18446744073709551615 user.new=true ids=[1152921504606846976] span=s1")
	contains(t, lines[1], "level=INFO msg=injected request_id=", "span=s1")
	contains(t, lines[2], `level=ERROR msg="request failed"`, `route=/@id error="two\nlines" span=s1`)
	contains(t, lines[3], "level=INFO msg=request ", "method=GET route=/@id status=500", "span=s1")
	equal(t, "zerolog's log", unused.take(), "")
}

func TestSlog_DefaultLoggerYieldsToUsers(t *testing.T) {
	own := &journal{}
	logger := slog.New(slog.NewTextHandler(own, nil))
	for name, provide := range map[string]func(*engine.Engine){
		"none":        nil,
		"a value":     func(app *engine.Engine) { app.Provide(logger) },
		"scoped":      func(app *engine.Engine) { app.ProvideScoped(func(*http.Request) *slog.Logger { return logger }) },
		"an override": func(app *engine.Engine) { app.Override(func(*http.Request) *slog.Logger { return logger }) },
		"in do":       func(app *engine.Engine) { do.ProvideValue(app.Injector(), logger) },
	} {
		app, logs := newLoggedApp()
		app.Config.Strict = true
		app.Get("/", func(logger *slog.Logger) { logger.Info("hello") })
		must(t, app.Check())
		if provide != nil {
			provide(app)
		}
		ask(t, app, "GET /").status(200)
		equal(t, name+": in the engine's log", strings.Contains(logs.take(), "hello"), provide == nil)
		equal(t, name+": in the user's log", strings.Contains(own.take(), "hello"), provide != nil)
	}
}

func TestSlog_DefaultLoggerKeepsGroupsApart(t *testing.T) {
	app, logs := newLoggedApp()
	logger, err := engine.Resolve[*slog.Logger](app)
	must(t, err)
	logger.With("a", 1).WithGroup("g").With("b", 2).WithGroup("").WithGroup("h").Info("hello", "c", 3)
	contains(t, logs.take(), `{"level":"info","a":1,"g.b":2,"g.h.c":3,`)
}

func TestAccessLog_CanNamePathOfMiss(t *testing.T) {
	for _, isOn := range []bool{false, true} {
		app, logs := newLoggedApp()
		app.Config.AccessLog, app.Config.LogMissedPaths = true, isOn
		app.Get("/reset/@token", fails(engine.Error(404, "")))
		for request, want := range map[string]string{
			"GET /old%0Apage?key=secret":        `"path":"/old%0Apage"`,
			"PUT /reset/1":                      `"path":"/reset/1"`,
			"GET /" + strings.Repeat("a", 4000): `"path":"/` + strings.Repeat("a", 511) + `"`,
		} {
			ask(t, app, request)
			equal(t, want, strings.Contains(logs.take(), want), isOn)
		}
		ask(t, app, "GET /reset/secret").status(404)
		equal(t, "a route's path is logged", strings.Contains(logs.take(), "secret"), false)
	}
}
