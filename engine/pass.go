package engine

import (
	"cmp"
	"errors"

	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/net"
)

// withPassing lets a route decline a request, which then goes to the next one that fits, through that route's own middleware.
func withPassing(run Handler) Handler {
	return func(c *Context) error {
		rewind, request := c.response.Mark(), c.request
		err := run(c)
		passed := c.passed
		c.passed = false
		if err != nil || !passed {
			return err
		}
		if c.response.Released() {
			return errors.New("the handler passed the request on after its output had left")
		}
		rewind()
		c.request = request
		c.forgetPathValues()
		if err := c.advance(); err != nil {
			return err
		}
		return runEndpoint(c)
	}
}

// advance moves to the next route that fits, and under that route's CORS policy and body limit.
func (c *Context) advance() error {
	if c.endpoint.cors != nil {
		corspolicy.Clear(c.Header())
	}
	outcome, err := c.consultRules(c.program.table.Skip(&c.match))
	if outcome == net.WrongMethod {
		outcome = net.NotFound // a route has taken this method, and declined
	}
	c.request.Pattern, c.received.Pattern = "", ""
	if err = cmp.Or(err, c.land(outcome)); err != nil {
		return err
	}
	if c.endpoint.cors != nil {
		c.endpoint.cors.ServeHTTP(c.response, c.request)
	}
	if c.state.body != nil {
		c.state.body.Limit(c.bodyLimit())
	}
	return nil
}
