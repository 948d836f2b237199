package exchange

// A request can be cancelled by its client, by the server or by middleware. That is not a fault of the
// application, so it is not logged as an error. The functions here tell those cases apart.

import (
	"context"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/server"
)

// statusClientLeft is nginx's status for a request that nobody is waiting for. Only middleware and logs see it.
const statusClientLeft = 499

func (x *Exchange) isStopping() bool { return x.program.Servers.Stopping().Err() != nil }

// isCancelledOutside reports whether a write has failed, or the context that the outermost engine received is
// cancelled.
func (x *Exchange) isCancelledOutside() bool {
	return x.response.WriteFailed() || errors.Is(x.lifecycle().clientContext().Err(), context.Canceled)
}

// isCancelled is like isCancelledOutside, but also counts a cancel by the net/http middleware that has called this
// exchange.
func (x *Exchange) isCancelled() bool {
	return x.isCancelledOutside() || errors.Is(x.received.Context().Err(), context.Canceled)
}

// clientLeft reports whether the client seems to have disconnected. It can be wrong: see hideClientLeft.
func (x *Exchange) clientLeft() bool {
	return x.isCancelledOutside() && !server.HasBaseEnded(x.received.Context())
}

// wasInterrupted reports whether an error only says that the request was cancelled, or that the engine is shutting
// down.
func (x *Exchange) wasInterrupted(err error) bool {
	switch {
	case isPanic(err):
		return false
	case x.response.WriteFailed(), diag.IsCancellation(err) && x.isCancelled():
		return true
	case errors.Is(err, context.Canceled):
		return x.response.IsHijacked() || x.isStopping() || x.request.Context().Err() != nil
	}
	return false
}

// hideClientLeft replaces a 499 by a 503 before it is written to a connection, since the client may still be
// there. net/http also cancels the context for a client that has only closed its sending half, and middleware
// around the engine may do so for any client.
func (x *Exchange) hideClientLeft() {
	if l := x.lifecycle(); l.IsOnServer() && l.outer() == nil && x.isCancelledOutside() && !x.response.Released() {
		x.response.Reset()
		x.response.SetStatus(http.StatusServiceUnavailable)
		x.writeProblem(Failure{Status: http.StatusServiceUnavailable}, nil)
	}
}
