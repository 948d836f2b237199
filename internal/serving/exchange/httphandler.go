package exchange

import (
	"errors"
	"net/http"
	"os"
)

// Plain runs a handler that is written for net/http.
func Plain(handler http.Handler) Handler {
	return func(x *Exchange) error { return x.servePlain(handler, x.PlainRequest()) }
}

// servePlain runs a net/http handler. If the body has exceeded one of the engine's limits, it returns the 408 or
// 413 for that, since the handler is unaware of those limits and may have answered anything.
func (x *Exchange) servePlain(handler http.Handler, r *http.Request) error {
	x.response.BeginPlainHandler()
	handler.ServeHTTP(x.response, r)
	err := x.exceededLimit()
	if err == nil || x.response.Status()/100 == 3 { // A form's handler may redirect to a page that says so.
		return nil
	}
	if refusal := readFailure(err); refusal.Status != x.response.Status() {
		return x.program.API.Error(refusal)
	}
	return nil
}

// exceededLimit returns the error of a body that was too large or has stalled, or nil.
func (x *Exchange) exceededLimit() error {
	if x.limitedBody == nil {
		return nil
	}
	err := x.limitedBody.Err()
	if _, isLarge := errors.AsType[*http.MaxBytesError](err); isLarge || errors.Is(err, os.ErrDeadlineExceeded) && x.limitedBody.IsGuarded() {
		return err
	}
	return nil
}

// Sniffing leaves the type of a response that has none to net/http.
func Sniffing(next Handler) Handler {
	return func(x *Exchange) error {
		x.response.Sniff()
		return next(x)
	}
}
