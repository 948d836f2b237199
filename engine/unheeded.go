package engine

import (
	"errors"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/wire"
)

// A handler can drop an error, or never get one. Neither may turn a failure into an empty 200.

// unheeded is an error that a handler was given, and the state of the response at that moment.
type unheeded struct {
	err      error
	response *wire.Response
	writes   int
}

// unlessHeeded returns err, and makes it the request's error if the handler neither returns one nor answers afterwards.
func (c *Context) unlessHeeded(err error) error {
	if err != nil {
		c.use().unheeded.Store(&unheeded{err, c.response, c.response.Writes()})
	}
	return err
}

// overrule gives the error with which a request ends. A pending refusal comes first, since the
// handler has then worked on a value that it did not get.
func (c *Context) overrule(err error) error {
	if dropped := c.state.unheeded.Load(); err == nil && dropped != nil && dropped.response == c.response && dropped.writes == c.response.Writes() {
		err = dropped.err
	}
	refusal := c.state.refusal.Load()
	if refusal == nil {
		return err
	}
	if _, panicked := errors.AsType[*diag.Panic](err); panicked || errors.Is(err, *refusal) {
		return err
	}
	return *refusal
}
