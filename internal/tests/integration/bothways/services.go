package bothways

import (
	"errors"
	"fmt"
	"io"

	"github.com/flight/flight"
)

type (
	greeter  interface{ Greet() string }
	absent   interface{ Greet() string }
	typedNil interface{ Greet() string }
	narrowed interface{ Greet() string }
	polite   interface {
		greeter
		Thank() string
	}

	english  struct{}
	french   struct{}
	clock    func() int
	tags     []string
	finisher func(error) error

	work    struct{}
	fragile struct{}
)

func (*english) Greet() string { return "hello" }
func (french) Greet() string   { return "bonjour" }
func (french) Thank() string   { return "merci" }

func newEnglish(t *trace) *english {
	t.called("newEnglish")
	return &english{}
}

func newFrench(t *trace) french {
	t.called("newFrench")
	return french{}
}

func newPolite(t *trace) polite {
	t.called("newPolite")
	return french{}
}

func newAbsent(t *trace) absent {
	t.called("newAbsent")
	return nil
}

func newTypedNil(t *trace) (typedNil, error) {
	t.called("newTypedNil")
	return (*english)(nil), nil
}

func newNilCloser(t *trace) io.ReadCloser {
	t.called("newNilCloser")
	return nil
}

func newClock(t *trace) func() int {
	t.called("newClock")
	return func() int { return 12 }
}

func newTags(t *trace) []string {
	t.called("newTags")
	return []string{"a", "b"}
}

// providers have results whose declared type, dynamic type and service type differ in every way.
var providers = []any{
	newAbsent,
	newTypedNil,
	newPolite,
	flight.As[greeter](newEnglish),
	flight.As[narrowed](newPolite),
	flight.As[io.Reader](newNilCloser),
	flight.As[clock](newClock),
	flight.As[tags](newTags),
}

func declareSingletons(app *flight.Engine, _ *trace) {
	app.Provide(providers...)
	declareUsers(app)
}

func declareScoped(app *flight.Engine, _ *trace) {
	app.ProvideScoped(providers...)
	declareUsers(app)
}

func declareTransients(app *flight.Engine, _ *trace) {
	app.ProvideTransient(providers...)
	declareUsers(app)
}

func declareOverride(app *flight.Engine, t *trace) {
	declareScoped(app, t)
	app.Override(flight.As[greeter](newFrench))
}

func declareUsers(app *flight.Engine) {
	app.Get("/injected", func(t *trace, a absent, n typedNil, p polite, g greeter, w narrowed, r io.Reader, c clock, l tags) string {
		t.called("handler")
		return fmt.Sprintf("%T %T %T %T %T %T %T %T %d %v", a, n, p, g, w, r, c, l, c(), l)
	})
	app.Get("/resolved", func(t *trace, c *flight.Context) string {
		t.called("handler")
		return resolved[absent](c) + resolved[typedNil](c) + resolved[greeter](c) + resolved[narrowed](c) +
			resolved[io.Reader](c) + resolved[clock](c) + resolved[tags](c)
	})
}

func resolved[T any](c *flight.Context) string {
	service, err := flight.Resolve[T](c)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%T ", service)
}

// declareLists has a constructor of the very type that Into uses for a list, which must still get its items.
func declareLists(app *flight.Engine, t *trace) {
	app.Provide(newPolite, flight.Into[greeter](newEnglish), flight.Into[greeter](french{}))
	app.ProvideScoped(flight.Into[greeter](newFrench), flight.Into[greeter](flight.Of[polite]()), flight.Into[greeter](newAbsent))
	type greeters []greeter
	app.Provide(flight.As[greeters](func(options ...greeter) []greeter {
		t.called("variadic constructor")
		t.printf("its options are nil: %v", options == nil)
		return options
	}))
	app.Get("/list", func(t *trace, c *flight.Context, list []greeter) (string, error) {
		t.called("handler")
		own, err := flight.Resolve[greeters](c)
		text := fmt.Sprintf("%d options, items:", len(own))
		for _, item := range list {
			text += fmt.Sprintf(" %T", item)
		}
		return text, err
	})
}

func declareFinish(app *flight.Engine, _ *trace) {
	app.ProvideScoped(newWork, newFragile)
	app.Get("/@finish/@constructor/@handler", func(t *trace, c *flight.Context, _ work, _ *fragile) (string, error) {
		t.called("handler")
		return "done", behave(c.Param("handler"))
	})
}

func newWork(t *trace, c *flight.Context) (work, finisher, error) {
	t.called("newWork")
	how := c.Param("finish")
	if how == "nil" {
		return work{}, nil, nil
	}
	return work{}, func(outcome error) error {
		t.printf("work finishes with: %v", outcome)
		return behave(how)
	}, nil
}

func newFragile(t *trace, c *flight.Context, _ work) (*fragile, func(error) error, error) {
	t.called("newFragile")
	return nil, func(outcome error) error {
		t.printf("fragile finishes with: %v", outcome)
		return nil
	}, behave(c.Param("constructor"))
}

// behave fails, or leaves its caller, in the named way.
func behave(how string) error {
	leave(how)
	switch how {
	case "error":
		return errors.New("it failed")
	case "typed-nil":
		return (*fault)(nil)
	}
	return nil
}

// failingStart returns an application whose singleton fails in the named way.
func failingStart(how string) func(*flight.Engine, *trace) {
	return func(app *flight.Engine, _ *trace) {
		app.Provide(func(t *trace) (*fragile, error) {
			t.called("constructor")
			return &fragile{}, behave(how)
		})
		app.Get("/", func(*fragile) {})
	}
}

func declareMistakes(app *flight.Engine, _ *trace) {
	app.Get("/unprovided", func(*fragile) {})
	app.Get("/results", func() (int, string) { return 0, "" })
	app.Get("/variadic", func(...int) {})
}
