package exchange

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/net"
)

// Misses holds the settings of groups for a miss, which is a request that matches no route.
type Misses struct {
	NotFound, MethodNotAllowed, Static ByPrefix[*Endpoint]
	CORS                               ByPrefix[*corspolicy.Policy]
	OnError                            ByPrefix[func(*Exchange, error)]
	ErrorMaps                          ByPrefix[*ErrorMaps]
}

// These are the default endpoints for a miss.
var (
	failingNotFound    = &Endpoint{Runner: Handler(func(x *Exchange) error { return x.program.errNotFound })}
	failingWrongMethod = &Endpoint{Runner: Handler(func(x *Exchange) error { return x.fail(http.StatusMethodNotAllowed, "") })}
	automaticOptions   = &Endpoint{Runner: Handler(func(x *Exchange) error { x.response.SetStatus(http.StatusNoContent); return nil })}

	// writingNotFound is failingNotFound for a program in which no code would see the error. Scanners flood
	// a server with these, so if the response is untouched, it sends a prepared body and skips the error path.
	writingNotFound = &Endpoint{Runner: Handler(func(x *Exchange) error {
		if !x.needsOnlySend() || !x.response.IsUntouched() || prefersHTML(x.request) {
			return x.program.errNotFound
		}
		x.response.SendSmall(http.StatusNotFound, problemType, notFoundJSON)
		return nil
	})}
)

// miss picks the endpoint for a request that has no route: static files, 404, 405 or the answer to OPTIONS.
func (x *Exchange) miss(outcome net.Outcome) error {
	p := x.program
	if outcome == net.WrongMethod {
		x.response.Header().Set("Allow", p.Table.Allow(x.ownMatch()))
	}
	x.applyGroupCORS()
	x.hasPathValues = false
	switch outcome {
	case net.LongPath, net.UnsafePath:
		return p.API.Error(p.RefusePath(outcome))
	case net.WrongMethod:
		x.endpoint = x.wrongMethodEndpoint()
	default:
		if files, ok := p.Misses.Static.Find(x.ownMatch(), x.request.URL); ok {
			corspolicy.Clear(x.response.Header()) // The policy of the static files is applied next.
			x.setEndpoint(files)
		} else {
			x.endpoint = x.notFoundEndpoint(p.notFound)
		}
	}
	return nil
}

// RefusePath returns the failure for a path that the search has found too long or unsafe.
func (p *Program) RefusePath(outcome net.Outcome) Failure {
	if outcome == net.LongPath {
		return Failure{Status: http.StatusRequestURITooLong, Message: fmt.Sprintf("the path is longer than %d bytes", p.PathLimit)}
	}
	return Failure{Status: http.StatusBadRequest, Message: "the path holds a dot segment, a NUL or invalid UTF-8"}
}

// applyGroupCORS applies the CORS policy of the path's group to a response that comes from no route. It clears the
// match.
func (x *Exchange) applyGroupCORS() {
	if policy, ok := x.program.Misses.CORS.Find(x.ownMatch(), x.request.URL); ok && corspolicy.PreflightMethod(x.request) == "" {
		x.applyCORS(policy)
	}
	x.ownMatch().Forget()
}

func (x *Exchange) notFoundEndpoint(otherwise *Endpoint) *Endpoint {
	x.ownMatch().Forget()
	if custom, ok := x.program.Misses.NotFound.Find(x.ownMatch(), x.request.URL); ok {
		return custom
	}
	return otherwise
}

func (x *Exchange) wrongMethodEndpoint() *Endpoint {
	x.ownMatch().Forget()
	if x.request.Method == http.MethodOptions {
		return automaticOptions
	}
	custom, _ := x.program.Misses.MethodNotAllowed.Find(x.ownMatch(), x.request.URL)
	return cmp.Or(custom, failingWrongMethod)
}
