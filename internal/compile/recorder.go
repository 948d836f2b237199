package compile

import (
	"cmp"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/exchange"
)

// planRecorder plans middleware that stores the response, which is that of package idempotency.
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

// checkRecordable refuses a stream behind such middleware.
func (c *compiler) checkRecordable(route *Route) error {
	recorder := cmp.Or(route.Needs.Recorder, c.Shared.Recorder)
	isStream := route.Declared.Stream != nil || route.Handler.HasEvents || exchange.RowType(route.Handler.Result) != nil
	if recorder == nil || !isStream {
		return nil
	}
	return diag.Errorf("it is a stream, whose response %s cannot store.", recorder.Type()).
		Fix("Return the whole result, or give that middleware only to the other routes.")
}
