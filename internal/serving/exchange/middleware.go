package exchange

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
)

// Next calls the rest of the request on behalf of middleware. It does not call next if an earlier error has been
// ignored. After a success it marks the response, so that an error from the middleware can replace it.
func (x *Exchange) Next(next Handler) error {
	if x.needsChecks {
		if err := x.pendingError(); err != nil {
			return x.Result(err)
		}
		if hasReturned := x.shieldHandler(); hasReturned != nil {
			defer hasReturned.Store(true)
		}
	}
	cookies := x.response.Cookies()
	err := next(x)
	if err != nil || x.needsChecks {
		err = x.Result(err)
	}
	if err == nil && !x.passed {
		x.response.MarkSuccess(cookies)
	}
	return err
}

// errRefused is a hook's result of false. It becomes 403 unless the hook has answered by itself.
var errRefused = errors.New("refused by middleware")

// Hook returns the Handler for a function with injected arguments that runs before or after a handler. The
// function may return false to refuse the request.
func Hook(plan *inject.Plan[*Exchange]) Handler {
	return func(x *Exchange) error {
		allowed, err := x.call(plan, nil)
		switch {
		case err != nil || !allowed.IsValid():
			return err
		case !allowed.Bool():
			return errRefused
		}
		x.dropped = nil // By returning true, the hook has handled any error that it has seen.
		return nil
	}
}

// runHook runs a hook, and reports whether the request goes on. It does not if the hook fails, refuses or writes a
// response.
func (x *Exchange) runHook(hook Handler) (bool, error) {
	writes := x.response.Writes()
	err := hook(x)
	answered := x.response.Writes() != writes
	switch {
	case err != errRefused: //nolint:errorlint // it is never wrapped
		return err == nil && !answered, err
	case answered:
		return false, nil
	}
	return false, x.fail(http.StatusForbidden, "")
}

// runHooks runs hooks until one stops the request, and reports whether none has.
func (x *Exchange) runHooks(hooks []Handler) (bool, error) {
	for _, hook := range hooks {
		if proceed, err := x.runHook(hook); !proceed {
			return false, err
		}
		if err := x.pendingError(); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Around returns middleware that runs the before hooks, then next, and then the after hook if next has succeeded.
// The after hook may be nil.
func Around(before []Handler, after Handler) func(next Handler) Handler {
	return func(next Handler) Handler {
		return func(x *Exchange) error {
			if proceed, err := x.runHooks(before); !proceed {
				return err
			}
			if err := x.Next(next); err != nil || after == nil || x.passed {
				return err
			}
			_, err := x.runHook(after)
			return err
		}
	}
}

func runAfterRequest(x *Exchange) error {
	for _, hook := range x.program.AfterRequest {
		if _, err := x.runHook(hook); err != nil {
			return err
		}
	}
	return nil
}

// WithStatus sets the status that a route has declared, and then calls next.
func WithStatus(status int, next Handler) Handler {
	return func(x *Exchange) error {
		x.response.DefaultStatus(status)
		return next(x)
	}
}

// WithContentType sets the Content-Type that a route has declared, and then calls next, which may replace it.
func WithContentType(contentType string, next Handler) Handler {
	return func(x *Exchange) error {
		x.response.Header().Set("Content-Type", contentType)
		return next(x)
	}
}

// WithTimeout puts a deadline on the context of a route, around its middleware.
func WithTimeout(limit time.Duration, next Handler) Handler {
	checked := WithinTimeout(next)
	return func(x *Exchange) error {
		ctx, cancel := context.WithTimeout(x.request.Context(), limit)
		x.lifecycle().atEnd(cancel) // An earlier cancel would roll a transaction back before its commit.
		x.setEngineContext(ctx)
		x.timeout = ctx
		return checked(x)
	}
}

// WithinTimeout returns a 503 if next ends after the route's deadline, with an unexpected error or without a
// response. It is also placed inside the route's middleware, whose writer would turn the missing response into a
// 200.
func WithinTimeout(next Handler) Handler {
	return func(x *Exchange) error {
		timeout := x.timeout
		err := x.Next(next)
		if !hasExpired(timeout) || x.passed {
			return err
		}
		_, httpError := x.program.API.FailureIn(err)
		isDeliberate := httpError != nil || diag.Commits(err)
		if isDeliberate || err == nil && x.response.Answered() {
			return err
		}
		return x.tookTooLong(err)
	}
}

// tookTooLong returns the 503 for a deadline that has passed. The cause may be nil.
func (x *Exchange) tookTooLong(cause error) error {
	return x.program.API.Error(Failure{
		Status: http.StatusServiceUnavailable, Message: "the request took too long", Cause: errors.Join(context.DeadlineExceeded, cause),
	})
}
