package engine

import (
	"errors"
	"net/http"

	"github.com/flight/flight/internal/diag"
)

// planStep plans a function that runs beside the handler, and may refuse the request by returning false.
func (s site) planStep(fn function) (Handler, error) {
	planned, err := s.planLeading(fn)
	if err == nil && planned.Result != nil && planned.Result != boolType {
		err = diag.Errorf("%s returns %s, which middleware cannot use.", fn.Name, planned.Result).
			Fix("Return nothing, an error or a bool. If it makes the middleware, call it and pass its result.")
	}
	return func(c *Context) error {
		allowed, err := c.call(planned, nil)
		if err == nil && allowed.IsValid() && !allowed.Bool() {
			return errRefused
		}
		return err
	}, err
}

// errRefused is a step's result of false. It becomes 403 unless the step has answered by itself.
var errRefused = errors.New("refused by middleware")

// admit runs a step ahead of the handler, and says whether the request goes on.
func (c *Context) admit(step Handler) (bool, error) {
	writes := c.response.Writes()
	err := step(c)
	answered := c.response.Writes() != writes
	switch {
	case !errors.Is(err, errRefused):
		return err == nil && !answered, err
	case answered:
		return false, nil
	}
	return false, Error(http.StatusForbidden, "")
}

// around runs before, the rest, and then after if the rest has succeeded. Either may be nil.
func around(before, after Handler) func(Handler) Handler {
	return func(next Handler) Handler {
		return func(c *Context) error {
			if before != nil {
				if admitted, err := c.admit(before); !admitted {
					return err
				}
			}
			if err := next(c); err != nil || after == nil || c.passed {
				return err
			}
			_, err := c.admit(after)
			return err
		}
	}
}
