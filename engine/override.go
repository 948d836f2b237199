package engine

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/flight/flight/internal/form"
)

const (
	overrideField = "_method"
	// overrideReach is how far into a form the field is looked for. The route, and so the body's limit, is not known yet.
	overrideReach = 64 << 10
)

// overrideMethod lets a POST stand for PUT, PATCH or DELETE. It never makes a request look safer than it is.
func (c *Context) overrideMethod() {
	r := c.request
	if r.Method != http.MethodPost {
		return
	}
	wanted := strings.ToUpper(cmp.Or(c.overrideInBody(), c.Query(overrideField), r.Header.Get("X-HTTP-Method-Override")))
	if wanted == http.MethodPut || wanted == http.MethodPatch || wanted == http.MethodDelete {
		c.SetContext(r.Context()) // for a copy: the caller's request stays as it was sent
		c.request.Method = wanted
	}
}

func (c *Context) overrideInBody() string {
	mediaType, parameters := form.MediaType(c.request)
	if c.request.ContentLength == 0 || c.request.Body == nil || mediaType != form.URLEncoded && mediaType != form.Multipart {
		return ""
	}
	c.limitBody()
	return form.FindInStart(c.body().Peek(overrideReach), mediaType, parameters, overrideField)
}
