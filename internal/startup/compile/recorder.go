package compile

import (
	"cmp"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/serving/exchange"
)

// planRecorder plans a recorder: middleware from package idempotency that stores the response, to replay it on a
// retry.
func (p planner) planRecorder(service *container.Service) (wrapper, error) {
	sequence := p.Services.Sequence(p.guards(), service)
	p.noteOrder(sequence)
	p.needs.Recorder = service
	if service.Lifetime() != container.Scoped {
		return nil, diag.Errorf("%s belongs to one request, but is a %s.", service.Type(), service.Lifetime()).
			Fix("Provide it with app.ProvideScoped, from a constructor that takes the transaction.")
	}
	return exchange.Recording(sequence), p.need(service)
}

// RecorderOf returns the idempotency middleware of a route, or else that of the whole engine, or nil.
func (r *Result) RecorderOf(route *Route) *container.Service {
	return cmp.Or(route.Needs.Recorder, r.Shared.Recorder)
}

// checkRecordable returns an error for a stream behind a recorder, which cannot store it.
func (c *compiler) checkRecordable(route *Route) error {
	recorder := c.RecorderOf(route)
	isStream := route.Declared.Stream != nil || route.Handler.HasEvents || exchange.RowType(route.Handler.Result) != nil
	if recorder == nil || !isStream || isOnlySafe(route.Declared.Parsed.Methods()) {
		return nil
	}
	return diag.Errorf("it is a stream, whose response %s cannot store.", recorder.Type()).
		Fix("Return the whole result, or give that middleware only to the other routes.")
}

// isOnlySafe reports whether all of a route's methods are safe ones, whose requests are not recorded. An empty
// list stands for all methods.
func isOnlySafe(methods []string) bool {
	return len(methods) > 0 && !slices.ContainsFunc(methods, func(method string) bool { return !httpheader.IsSafe(method) })
}

// warnOfUnusedRecorder warns of a route that takes a recorder as a service, but does not use it as middleware.
func (c *compiler) warnOfUnusedRecorder(route *Route) {
	if c.RecorderOf(route) != nil {
		return
	}
	for _, service := range route.Needs.Services {
		if exchange.IsRecorder(service.Type()) {
			c.report.Warn(route.Declared.Source, route.Endpoint.Label,
				diag.Errorf("it takes %s, which is not among its middleware, so a retry runs it again.", service.Type()).
					Fix("Add it to the route: .Use(flight.Of[%s]()).", service.Type()).Level(2))
			return
		}
	}
}
