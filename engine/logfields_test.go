package engine_test

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"testing/slogtest"

	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
)

// onEachLog runs a test with the default settings, and with a LogHandler. Both write lines of JSON.
func onEachLog(t *testing.T, test func(t *testing.T, newApp func() (*engine.Engine, *journal))) {
	t.Run("default", func(t *testing.T) {
		test(t, func() (*engine.Engine, *journal) {
			app, logs := engine.New(), &journal{}
			app.Config.Logger = app.Config.Logger.Output(logs)
			return app, logs
		})
	})
	t.Run("LogHandler", func(t *testing.T) {
		test(t, func() (*engine.Engine, *journal) {
			app, logs := engine.New(), &journal{}
			app.Config.LogHandler = slog.NewJSONHandler(logs, nil)
			return app, logs
		})
	})
}

// nested decodes a line as slogtest wants it: with slog's key for the message, and a map for each group.
func nested(t *testing.T, line string) map[string]any {
	var flat map[string]any
	must(t, json.Unmarshal([]byte(line), &flat))
	root := map[string]any{}
	for key, value := range flat {
		if key == zerolog.MessageFieldName {
			key = slog.MessageKey
		}
		path, group := strings.Split(key, "."), root
		for _, name := range path[:len(path)-1] {
			if group[name] == nil {
				group[name] = map[string]any{}
			}
			group = group[name].(map[string]any)
		}
		group[path[len(path)-1]] = value
	}
	return root
}

func TestSlog_PassesSlogtest(t *testing.T) {
	onEachLog(t, func(t *testing.T, newApp func() (*engine.Engine, *journal)) {
		app, logs := newApp()
		logger, err := engine.Resolve[*slog.Logger](app)
		must(t, err)
		slogtest.Run(t, func(*testing.T) slog.Handler { return logger.Handler() }, func(t *testing.T) map[string]any { return nested(t, logs.take()) })
	})
}

type brittle struct{ text string }

func (b *brittle) Error() string { return b.text }

type account struct{ name string }

func (a *account) MarshalZerologObject(e *zerolog.Event) { e.Str("name", a.name) }

type unwritable struct{}

func (unwritable) MarshalJSON() ([]byte, error) { panic("dizzy") }

func TestSlog_NoAttributeIsLostOrPanics(t *testing.T) {
	onEachLog(t, func(t *testing.T, newApp func() (*engine.Engine, *journal)) {
		app, logs := newApp()
		logger, err := engine.Resolve[*slog.Logger](app)
		must(t, err)
		logger.With("early", unwritable{}).Info("said", "message", "kept", "nil", (*brittle)(nil), "channel", make(chan int))
		line := logs.take()
		contains(t, line, `"said"`, `"kept"`, `"nil":"`, "PANIC: dizzy", "!ERROR")
		equal(t, "times that the line has the key message", strings.Count(line, `"message":`), 1)
	})
}

type (
	ordered struct{}
	shipped struct{}
)

func TestAddLogField_ReachesEveryLineOfTheRequestOnce(t *testing.T) {
	onEachLog(t, func(t *testing.T, newApp func() (*engine.Engine, *journal)) {
		app, logs := newApp()
		app.Config.AccessLog = true
		app.Use(func(c *engine.Context) { c.AddLogField("tenant", "nobody") }, wrapWriter)
		app.Post("/", func(ctx context.Context, c *engine.Context, log *slog.Logger, events *engine.Events) {
			c.AddLogField("tenant", "acme\n")
			c.Logger().Info().Msg("zerolog")
			log.InfoContext(ctx, "slog")
			log.WithGroup("g").InfoContext(ctx, "slog in a group", "a", 1)
			log.InfoContext(ctx, "slog with an id of its own", "request_id", c.RequestID())
			events.Emit(ordered{})
		})
		app.On(func(_ ordered, log *slog.Logger, own zerolog.Logger, events *engine.Events) {
			log.Info("a listener")
			own.Info().Msg("a listener, with zerolog")
			events.Emit(shipped{})
		})
		app.On(func(shipped) error { return errors.New("its listener") })
		id := ask(t, app, "POST /").status(200).Header().Get("X-Request-Id")
		must(t, app.Shutdown(t.Context()))
		lines := strings.Split(logs.take(), "\n")
		equal(t, "lines", len(lines), 8)
		for _, line := range lines {
			contains(t, line, `"request_id":"`+id+`"`, `"tenant":"acme\n"`)
			equal(t, "ids and tenants in "+line, strings.Count(line, "request_id")+strings.Count(line, "tenant"), 2)
		}
	})
}

func TestAddLogField_StaysWithItsRequestAndKeepsEngineKeys(t *testing.T) {
	app, logs := newLoggedApp()
	app.Config.AccessLog = true
	app.Get("/own", func(c *engine.Context) {
		c.AddLogField("status", "gold")
		c.AddLogField("msg", (*account)(nil))
	})
	app.Get("/other", func() {})
	ask(t, app, "GET /own")
	contains(t, logs.take(), `"status_":"gold"`, `"msg_":"<nil>"`, `"status":200`)
	ask(t, app, "GET /other")
	equal(t, "the next request has the field", strings.Contains(logs.take(), "gold"), false)
}
