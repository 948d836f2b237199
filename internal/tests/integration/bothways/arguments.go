package bothways

import (
	"context"
	"fmt"
	"net/http"

	"github.com/flight/flight"
)

type settings struct{ Name string }

type draft struct {
	flight.Input
	Title string `json:"title" validate:"required"`
}

type slug string

// wide is built from more arguments than a typed call holds without a slice.
type wide struct{ text string }

func declareArguments(app *flight.Engine, _ *trace) {
	app.Provide(settings{"shop"})
	app.ProvideScoped(newWide)
	app.Post("/value", func(t *trace, s settings, in draft) string {
		t.called("handler")
		return s.Name + " " + in.Title
	})
	app.Post("/pointer", func(t *trace, in *draft) string {
		t.called("handler")
		return in.Title
	})
	app.Get("/optional(/@page)", func(t *trace, page *int) string {
		t.called("handler")
		return fmt.Sprint("absent: ", page == nil)
	})
	app.Get("/many/@a/@b/@c/@d", func(t *trace, ctx context.Context, a int, b slug, c float64, d bool, w wide, out http.ResponseWriter) {
		t.called("handler")
		out.Header().Set("X-Wide", w.text)
		fmt.Fprintln(out, ctx.Err(), a, b, c, d, w.text)
	})
}

func newWide(t *trace, ctx context.Context, c *flight.Context, _ http.ResponseWriter, _ *flight.Events, r *http.Request, s settings) wide {
	t.called("constructor")
	return wide{fmt.Sprintf("%v-%s-%s-%s", ctx.Err(), c.Param("b"), r.Method, s.Name)}
}
