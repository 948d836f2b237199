package engine

import (
	"net/http"

	"github.com/flight/flight/internal/problem"
	"github.com/flight/flight/net"
)

var notFoundJSON = problem.New(http.StatusNotFound, "").JSON()

func (c *Context) writeProblem(public *HTTPError, err error) {
	contentType, wantsPage := problemType, prefersHTML(c.request)
	var body []byte
	switch {
	case wantsPage:
		// A cache must never give the page to a program. The other way round does no harm.
		vary(c.Header(), "Accept")
		contentType, body = htmlType, c.problemOf(public, err).HTML()
	case public.Status == http.StatusNotFound && public.Message == "" && public.Fields == nil && !c.program.config.Debug:
		body = notFoundJSON
	default:
		body = c.problemOf(public, err).JSON()
	}
	_ = c.writeBytes(contentType, body) // the client has left, and there is nobody to tell
}

func prefersHTML(r *http.Request) bool {
	accept := r.Header["Accept"]
	if len(accept) == 0 || len(accept) == 1 && accept[0] == "*/*" {
		return false
	}
	return net.Negotiate(accept, "application/problem+json", "application/json", "text/html") == "text/html"
}

func (c *Context) problemOf(public *HTTPError, err error) problem.Details {
	details := problem.New(public.Status, public.Message)
	for _, field := range public.Fields {
		details.Errors = append(details.Errors, problem.Field(field))
	}
	if c.program.config.Debug {
		c.addDebugDetails(&details, public, err)
	}
	return details
}
