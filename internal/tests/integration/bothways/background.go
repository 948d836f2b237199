package bothways

import (
	"context"
	"fmt"
	"io"

	"github.com/flight/flight"
)

type published struct{ how string }

func declareListeners(app *flight.Engine, _ *trace) {
	app.On(func(event published, t *trace, _ context.Context) error {
		t.called("listener")
		return behave(event.how)
	})
	app.On(flight.InOrder(func(event greeter, t *trace) {
		t.called("listener of " + event.Greet())
	}))
	app.Get("/publish/@how", func(events *flight.Events, how string) { events.Emit(published{how}) })
	app.Get("/greet", func(events *flight.Events) { events.Emit(french{}) })
}

func declareWorker(app *flight.Engine, _ *trace) {
	app.Worker(func(ctx context.Context, t *trace) error {
		<-ctx.Done()
		t.called("worker")
		return behave("error")
	})
}

func declareCommands(app *flight.Engine, _ *trace) {
	app.Command("add", "", func(t *trace, a int, b *int) []any {
		t.called("command")
		return []any{a, b}
	})
	app.Command("echo", "", func(t *trace, out io.Writer, args []string) {
		t.called("command")
		fmt.Fprintln(out, args)
	})
	app.Command("any", "", anyResult)
	app.Command("behave", "", func(t *trace, how string) (string, error) {
		t.called("command")
		return "behaved", behave(how)
	})
}
