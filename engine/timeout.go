package engine

import (
	"context"
	"errors"
	"net/http"
	"time"
)

func withTimeout(limit time.Duration, next Handler) Handler {
	return func(c *Context) error {
		ctx, cancel := context.WithTimeout(c.Context(), limit)
		c.atEnd(cancel) // any sooner would roll back a transaction before its finish function commits it
		c.SetContext(ctx)
		err := next(c)
		if !errors.Is(ctx.Err(), context.DeadlineExceeded) || c.passed {
			return err
		}
		_, deliberate := errors.AsType[*HTTPError](err)
		if hasAnswer := c.response.Size() > 0 || c.response.Status() != http.StatusOK; deliberate || err == nil && hasAnswer {
			return err
		}
		return &HTTPError{Status: http.StatusServiceUnavailable, Message: "the request took too long", Cause: errors.Join(ctx.Err(), err)}
	}
}
