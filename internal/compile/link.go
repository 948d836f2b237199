package compile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/exchange"
)

// Link runs the user's code that a sound program needs before it can serve: constructors and middleware.
func (r *Result) Link() (err error) {
	if err := r.prepare(); err != nil {
		return err
	}
	var errs []error
	for _, route := range slices.Concat(r.Routes, r.Statics) {
		errs = append(errs, route.link())
	}
	r.Program.Endpoints = make([]exchange.Endpoint, len(r.Routes))
	for i, route := range r.Routes {
		r.Program.Endpoints[i] = *route.Endpoint
	}
	if len(r.layers) > 0 {
		r.entry, err = wrap(exchange.RunEndpoint, r.layers)
	}
	r.Program.Link(r.entry)
	return diag.Join(append(errs, err, r.catchAll.link())...)
}

// WithCatchAll gives a linked result with the registry's present CatchAll. All else stays as it was linked.
func (r *Result) WithCatchAll() (*Result, error) {
	next, program := *r, *r.Program
	next.Program, next.needed = &program, nil
	c := newCompiler(&next)
	c.planCatchAll()
	next.Mistakes = c.report.Err()
	if err := next.prepare(); err != nil {
		return nil, err
	}
	program.Link(next.entry)
	return &next, next.catchAll.link()
}

func (r *Result) prepare() error {
	if r.Mistakes != nil {
		return r.Mistakes
	}
	for _, service := range r.needed {
		if err := service.Prepare(); err != nil {
			return err
		}
	}
	return nil
}

// link puts the handler inside all that the route has, from the inside out. The route may be nil.
func (r *Route) link() error {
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
	if r.timeout > 0 {
		run = exchange.WithTimeout(r.timeout, run)
	}
	if r.Handler.MayPass {
		run = exchange.Passing(run)
	}
	r.Endpoint.Run = run
	return err
}

// wrap puts layers around a handler, the first outermost.
func wrap(handler exchange.Handler, layers []layer) (exchange.Handler, error) {
	chain := Chain{Run: handler}
	for _, l := range slices.Backward(layers) {
		err := diag.Catch(func() error {
			if chain = l.wrap(chain); chain.Run == nil {
				return diag.Errorf("it gave a nil handler.").Fix("Return a handler that calls next.")
			}
			return nil
		})
		if err != nil {
			return nil, diag.At(l.source, "middleware", err)
		}
	}
	return chain.Run, nil
}

var foreignParam = regexp.MustCompile(`/(?::(\w+)|\{(\w+)[^/]*\})(?:/|$)`)

// WarnOfForeignParams finds /:id and /{id}. They are legal text here, and so no error, but seldom what is meant.
func (r *Result) WarnOfForeignParams() {
	for _, route := range r.Program.Links.Routes {
		if !strings.ContainsAny(route.Info.Pattern, ":{") {
			continue
		}
		if found := foreignParam.FindStringSubmatch(route.Info.Pattern); found != nil {
			r.Program.Logger.Warn().Str("source", route.Info.Source).Str("route", route.Label).Str("write", "@"+found[1]+found[2]).
				Msg(`this segment is literal text, not a parameter (escape it with \ if that is meant)`)
		}
	}
}
