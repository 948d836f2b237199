package compile

import (
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
)

// Link runs the user's code that a sound program needs before it can serve: constructors and middleware.
func (r *Result) Link() (err error) {
	if err := r.prepare(); err != nil {
		return err
	}
	var errs []error
	for _, route := range slices.Concat(r.Routes, r.Statics) {
		errs = append(errs, route.link(&r.Shared))
	}
	r.Program.Endpoints = make([]exchange.Endpoint, len(r.Routes))
	for i, route := range r.Routes {
		r.Program.Endpoints[i] = *route.Endpoint
	}
	if len(r.layers) > 0 {
		r.entry, err = wrap(exchange.RunEndpoint, r.layers)
	}
	r.Program.Link(r.entry)
	return diag.Join(append(errs, err, r.catchAll.link(&r.Shared))...)
}

// WithCatchAll returns a linked result with the registry's present CatchAll. All else stays as it was linked.
func (r *Result) WithCatchAll() (*Result, error) {
	next, program := *r, *r.Program
	next.Program, next.needed = &program, nil
	c := newCompiler(&next)
	c.report.KeepWarning(r.Warnings)
	c.planCatchAll()
	c.conclude()
	if err := next.prepare(); err != nil {
		return nil, err
	}
	program.Link(next.entry)
	return &next, next.catchAll.link(&next.Shared)
}

func (r *Result) prepare() error {
	if r.Mistakes != nil {
		return r.Mistakes
	}
	for _, service := range r.needed {
		stop := r.watchStart(service.Source(), service.Type().String()+" is still being built, and nothing is served until it is")
		err := service.Prepare()
		if stop(); err != nil {
			return err
		}
	}
	return nil
}

// link puts the handler inside all that the route has, from the inside out. The route may be nil.
func (r *Route) link(shared *Needs) error {
	if r == nil {
		return nil
	}
	if inner := r.Handler.mounted; inner != nil {
		if err := inner.Build(); err != nil {
			return err
		}
	}
	run := r.Handler.run
	if r.timeout > 0 && len(r.layers) > 0 {
		run = exchange.WithinTimeout(run)
	}
	run, err := wrap(run, r.layers)
	if r.Endpoint.Sniffs && len(r.layers) > 0 {
		run = exchange.Sniffing(run) // Middleware may answer by itself.
	}
	if r.Needs.takesEvents || shared.takesEvents {
		run = exchange.AwaitingQueue(run)
	}
	if r.timeout > 0 {
		run = exchange.WithTimeout(r.timeout, run)
	}
	if r.Handler.MayPass {
		run = exchange.Passing(run)
	}
	r.Endpoint.Runner = run
	if r.Handler.bare != nil && len(r.layers) == 0 && r.timeout <= 0 {
		r.Endpoint.Runner = r.Handler.bare
	}
	return err
}

// wrap puts layers around a handler, the first outermost.
func wrap(handler exchange.Handler, layers []layer) (exchange.Handler, error) {
	for _, l := range slices.Backward(layers) {
		err := diag.Catch(func() error {
			if handler = l.wrap(handler); handler == nil {
				return diag.Errorf("it gave a nil handler.").Fix("Return a handler that calls next.")
			}
			return nil
		})
		if err != nil {
			return nil, diag.At(l.source, "middleware", err)
		}
	}
	return handler, nil
}

// LogWarnings logs the warnings that an earlier result, which may be nil, did not have.
func (r *Result) LogWarnings(earlier *Result) {
	known := map[string]bool{}
	if earlier != nil {
		for _, warning := range diag.Split(earlier.Warnings) {
			known[warning.Error()] = true
		}
	}
	for _, warning := range diag.Split(r.Warnings) {
		if known[warning.Error()] {
			continue
		}
		event := r.Program.Logger.Warn().Stringer("source", diag.SourceOf(warning))
		if write := diag.ToWrite(warning); write != "" {
			event = event.Str("write", write)
		}
		event.Msg(warning.Error()) // it holds no text of a request
	}
}

// startPatience is how long the user's code may hold the start up before the log says so.
const startPatience = 2 * time.Second

// watchStart logs a warning unless stop is called in time.
func (r *Result) watchStart(source, message string) (stop func() bool) {
	return time.AfterFunc(startPatience, func() { r.Program.Logger.Warn().Str("source", source).Msg(message) }).Stop
}
