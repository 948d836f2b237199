package compile

import (
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
)

// Link makes a compiled program ready to serve. It runs the user's code that this takes: constructors, and the
// functions that wrap a handler in middleware. If the result has mistakes, it returns those.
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

// WithCatchAll returns a linked copy of the result that has the registry's current CatchAll. Nothing else is
// compiled or linked again.
func (r *Result) WithCatchAll() (*Result, error) {
	next, program := *r, *r.Program
	next.Program, next.needed = &program, nil
	c := newCompiler(&next)
	c.report.KeepWarning(r.Warnings)
	c.planCatchAll()
	c.collectReport()
	if err := next.prepare(); err != nil {
		return nil, err
	}
	program.Link(next.entry)
	return &next, next.catchAll.link(&next.Shared)
}

// prepare prepares the services that the program needs, unless it has mistakes.
func (r *Result) prepare() error {
	if r.Mistakes != nil {
		return r.Mistakes
	}
	for _, service := range r.needed {
		stop := r.watchStart(service.Source(), service.Type().String()+" is still being built, and nothing is served until it is")
		err := service.Prepare()
		stop()
		if err != nil {
			return err
		}
	}
	return nil
}

// link wraps the route's handler in its middleware and options, from the inside out, and stores the result in
// the endpoint. The route may be nil.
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
			handler = l.wrap(handler)
			if handler == nil {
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
		event.Msg(warning.Error()) // The text comes from the program, never from a request.
	}
}

// slowStartThreshold is how long a constructor or a Bootstrap function may run before a warning is logged.
const slowStartThreshold = 2 * time.Second

// watchStart logs a warning unless stop is called in time.
func (r *Result) watchStart(source, message string) (stop func() bool) {
	return time.AfterFunc(slowStartThreshold, func() { r.Program.Logger.Warn().Str("source", source).Msg(message) }).Stop
}
