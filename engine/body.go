package engine

import (
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/flight/flight/net"
)

// limitBody puts the limits between the request's body and all who read it.
func (c *Context) limitBody() {
	if c.request.Body == nil {
		return
	}
	received, original := c.received, c.request.Body
	body := net.NewBody(original)
	body.Limit(c.bodyLimit())
	c.use().body, c.request.Body = body, body
	c.atEnd(func() { received.Body = original }) // net/http looks at its own type as it ends the request
}

func (c *Context) bodyLimit() int64 {
	return limit(c.endpoint.bodyLimit, c.program.config.BodyLimit, math.MaxInt64)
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
