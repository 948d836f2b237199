package engine

import (
	"net/http"
	"slices"
)

// plainRequest gives the request for net/http code, with PathValue set. That allocates, so it waits until such code runs.
func (c *Context) plainRequest() *http.Request {
	if pattern := c.endpoint.pattern; pattern != nil && !c.hasPathValues {
		c.hasPathValues = true
		c.ownPathValues()
		for _, name := range pattern.Names() {
			c.request.SetPathValue(name, c.Param(name))
		}
		for name, value := range c.ruleParams {
			c.request.SetPathValue(name, value)
		}
	}
	return c.request
}

func (c *Context) forgetPathValues() {
	if c.hasPathValues {
		c.ownPathValues()
		for _, name := range c.endpoint.pattern.Names() {
			c.request.SetPathValue(name, "")
		}
	}
}

// ownPathValues comes before a change to the path values. Shallow copies of a request share them,
// and the near side of a bridge may be reading its own on another goroutine.
func (c *Context) ownPathValues() {
	if c.behindBridge {
		c.request = c.request.Clone(c.Context())
		c.copies = append(slices.Clip(c.copies), c.request)
	}
}
