package engine

import (
	"cmp"
	"net/http"

	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/net"
)

// dispatchExtended is dispatch with every step that can come before matching, or take part in it.
func dispatchExtended(c *Context) error {
	p := c.program
	c.ruleParams = nil
	c.match.Forget()
	if admitted, err := c.openRequest(); !admitted {
		return err
	}
	if p.config.MethodOverride {
		c.overrideMethod()
	}
	c.noteOrigin()
	if answered, err := c.route(); answered || err != nil {
		return err
	}
	return enter(c)
}

// noteOrigin must come before any search: the pooled match still holds an earlier request's host.
func (c *Context) noteOrigin() {
	if c.program.hasOrigins {
		c.match.From(c.origin())
	}
}

// openRequest runs the BeforeRequest functions, and sees to it that the request will be finished, for its events and its log.
func (c *Context) openRequest() (admitted bool, err error) {
	if c.program.config.AccessLog {
		c.beginAccessLog()
	}
	if len(c.program.afterRequest) > 0 {
		c.use()
	}
	if len(c.program.beforeRequest) == 0 {
		return true, nil
	}
	if c.request.ContentLength != 0 {
		c.limitBody()
	}
	defer func() { // also after a panic
		if !admitted {
			c.noteOrigin()
			c.applyZoneCORS()
		}
	}()
	return c.admitAll(c.program.beforeRequest)
}

// route sets the request's endpoint, unless it answers a preflight.
func (c *Context) route() (answered bool, err error) {
	if !c.rewriteQueryFormat() {
		c.applyZoneCORS()
		c.endpoint = cmp.Or(c.program.catchAll, c.notFoundEndpoint())
		return false, nil
	}
	if answered, err := c.answerPreflight(); answered || err != nil {
		return answered, err
	}
	if c.program.catchAll != nil {
		return false, c.landAtCatchAll()
	}
	outcome, err := c.findOrDefault(c.request.Method)
	if err != nil {
		c.applyZoneCORS()
		return false, err
	}
	return false, c.land(outcome)
}

// landAtCatchAll still refuses a path that no handler may see.
func (c *Context) landAtCatchAll() error {
	if outcome := c.program.table.Find(&c.match, c.request.Method, c.request.URL); isRefused(outcome) {
		return c.miss(outcome)
	}
	c.applyZoneCORS()
	c.endpoint = c.program.catchAll
	return nil
}

func isRefused(outcome net.Outcome) bool { return outcome == net.LongPath || outcome == net.UnsafePath }

func (c *Context) find(method string) (net.Outcome, error) {
	return c.consultRules(c.program.table.Find(&c.match, method, c.request.URL))
}

// findOrDefault takes a request for the root that no route fits to the default route.
func (c *Context) findOrDefault(method string) (net.Outcome, error) {
	outcome, err := c.find(method)
	if err == nil && outcome == net.NotFound && c.rewriteToDefault() {
		return c.find(method)
	}
	return outcome, err
}

// land sets the endpoint that a search has ended at.
func (c *Context) land(outcome net.Outcome) error {
	if outcome != net.Found {
		return c.miss(outcome)
	}
	end := c.program.endpoints[c.match.Route()]
	if end.rule != nil && c.request.Method == http.MethodOptions {
		c.Header().Set("Allow", "GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS")
		c.endpoint = automaticOptions
		return nil
	}
	c.arriveAt(end)
	return nil
}

// answerPreflight answers under the policy of the route that the browser asks about, if that has one.
func (c *Context) answerPreflight() (bool, error) {
	method := corspolicy.Asked(c.request)
	if method == "" || !c.program.hasCORS {
		return false, nil
	}
	asked, err := c.endpointFor(method)
	if asked == nil || asked.cors == nil {
		return false, err
	}
	c.arriveAt(asked)
	c.endpoint.cors.ServeHTTP(c.response, c.request)
	c.Status(http.StatusNoContent)
	return true, nil
}

// endpointFor gives the route or the static files that a method would reach, or nil.
func (c *Context) endpointFor(method string) (*endpoint, error) {
	switch outcome, err := c.findOrDefault(method); {
	case err != nil:
		return nil, err
	case outcome == net.Found:
		return c.program.endpoints[c.match.Route()], nil
	case outcome == net.NotFound:
		files, _ := c.program.misses.static.find(c)
		return files, nil
	}
	return nil, nil
}
