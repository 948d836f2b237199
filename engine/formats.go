package engine

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"html/template"
	"io"
	"mime"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/jsontype"
	"github.com/flight/flight/internal/static"
	"github.com/flight/flight/internal/xmldoc"
	"github.com/flight/flight/net"
)

var (
	xmlType    = []string{"application/xml; charset=utf-8"}
	scriptType = []string{"text/javascript; charset=utf-8"}
)

// HTML answers with markup, which is sent as it is. Use [Context.Render] for text that must be escaped.
func (c *Context) HTML(code int, markup template.HTML) error {
	c.Status(code)
	return c.writeString(htmlType, string(markup))
}

// XML answers with a value as an XML document. A slice is wrapped in <items>.
func (c *Context) XML(code int, value any) error {
	c.Status(code)
	return c.unlessHeeded(c.writeXML(value))
}

func (c *Context) writeXML(value any) error {
	body, err := xmldoc.Marshal(value)
	if err != nil {
		return err
	}
	return c.writeString(xmlType, xml.Header+string(body))
}

var callbackName = regexp.MustCompile(`^[A-Za-z_$][\w$]{0,63}(\.[A-Za-z_$][\w$]{0,63}|\[\d{1,9}\]){0,7}$`)

// JSONP answers with a script that calls the callback with a value. A callback that is not a
// plain name, such as "app.done", gets 400. Without one, the answer is JSON. Any site can read it.
func (c *Context) JSONP(code int, callback string, value any) error {
	if callback == "" {
		return c.JSON(code, value)
	}
	if !callbackName.MatchString(callback) {
		return badField("callback", "query", errors.New("must be the name of a function"))
	}
	body, err := json.Marshal(jsontype.EmptyForNil(value))
	if err != nil {
		return err
	}
	c.Status(code)
	c.Header().Set("X-Content-Type-Options", "nosniff")
	return c.writeString(scriptType, "/**/"+callback+"("+string(body)+");") // the comment keeps the client from choosing the first bytes
}

// Download answers with an attachment of that name, which may be in any script. It serves ranges,
// and does not close the content.
func (c *Context) Download(name string, content io.ReadSeeker) error {
	static.Download(c.response, c.contentRequest(), name, content)
	return nil
}

var shortTypes = map[string]string{"json": "application/json", "xml": "application/xml", "html": "text/html", "text": "text/plain", "csv": "text/csv"}

// Accepts gives the offer that the client prefers, or "" if it refuses all, and adds Vary: Accept.
// An offer is a media type, or a short name such as "json" or "html". A tie goes to the first.
func (c *Context) Accepts(offers ...string) string {
	types := slices.Clone(offers)
	for i, offer := range offers {
		if known, ok := shortTypes[offer]; ok {
			types[i] = known
		} else if !strings.Contains(offer, "/") {
			types[i] = mime.TypeByExtension("." + offer)
		}
	}
	vary(c.Header(), "Accept")
	known := slices.DeleteFunc(slices.Clone(types), func(t string) bool { return t == "" })
	if best := net.Negotiate(c.request.Header["Accept"], known...); best != "" {
		return offers[slices.Index(types, best)]
	}
	return ""
}

func vary(header http.Header, name string) {
	if !slices.Contains(header["Vary"], name) {
		header.Add("Vary", name)
	}
}
