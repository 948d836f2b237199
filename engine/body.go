package engine

import (
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/flight/flight/net"
)

// limitBody puts the limits between the request's body and all who read it.
func (c *Context) limitBody() error {
	if c.request.Body == nil {
		return nil
	}
	received, original := c.received, c.request.Body
	body := net.NewBody(original)
	c.use().body, c.request.Body = body, body
	c.atEnd(func() { received.Body = original }) // net/http looks at its own type as it ends the request
	return c.checkBodyLimit()
}

// checkBodyLimit applies the limit of the request's route, and refuses a declared length at once.
func (c *Context) checkBodyLimit() error {
	if c.state.body == nil {
		return nil
	}
	most := limit(c.endpoint.bodyLimit, c.program.config.BodyLimit, math.MaxInt64)
	c.state.body.Limit(most)
	if c.request.ContentLength > most && c.endpoint.route != nil {
		return tooLarge(most)
	}
	return nil
}

func tooLarge(most int64) *HTTPError {
	return Error(http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is larger than %d bytes", most))
}

// bodyRefusal blames the client for an error that came from reading its body, or gives nil.
func (c *Context) bodyRefusal(err error) *HTTPError {
	if large, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge(large.Limit)
	}
	if c.state.body == nil || c.state.body.Err() == nil || !errors.Is(err, c.state.body.Err()) {
		return nil
	}
	return Error(http.StatusBadRequest, "the body was cut short or badly framed")
}
