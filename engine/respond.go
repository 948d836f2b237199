package engine

import (
	"encoding/json"
	"net/http"

	"github.com/flight/flight/internal/header"
	"github.com/flight/flight/internal/jsontype"
)

// Header values that never change are shared, to spare an allocation for each response.
var (
	htmlType    = []string{"text/html; charset=utf-8"}
	jsonType    = []string{"application/json"}
	problemType = []string{"application/problem+json"}
	bytesType   = []string{"application/octet-stream"}
)

// Write adds to the response's body, whose default type is text/plain.
func (c *Context) Write(p []byte) (int, error) { return c.response.Write(p) }

// Status sets the response's status. It can be changed for as long as the response is held.
func (c *Context) Status(code int) { c.response.SetStatus(code) }

// Text answers with plain text. Like the other writing methods, it keeps a Content-Type that is already set.
func (c *Context) Text(code int, text string) error {
	c.Status(code)
	return c.respondText(text)
}

// JSON answers with a value as JSON. A nil slice is [], and a nil map {}.
func (c *Context) JSON(code int, value any) error {
	c.Status(code)
	return c.unlessHeeded(c.writeJSON(value))
}

// Redirect answers 303, or with the 3xx status that is already set. The URL is trusted: build it with [Context.URL].
func (c *Context) Redirect(url string) error {
	if status := c.response.Status(); status < 300 || status > 399 {
		c.Status(http.StatusSeeOther)
	} else {
		c.Status(status) // which counts as an answer
	}
	c.Header().Set("Location", header.EscapeLocation(url))
	return nil
}

func (c *Context) writeString(contentType []string, body string) error {
	c.response.DefaultType(contentType)
	return c.respondText(body)
}

func (c *Context) writeBytes(contentType []string, body []byte) error {
	c.response.DefaultType(contentType)
	_, err := c.response.Write(body)
	return err
}

func (c *Context) writeJSON(value any) error {
	return json.NewEncoder((*jsonBody)(c)).Encode(jsontype.EmptyForNil(value))
}

// jsonBody takes the one write of a json.Encoder, which spares json.Marshal's copy, and drops its newline.
type jsonBody Context

func (b *jsonBody) Write(encoded []byte) (int, error) {
	return len(encoded), (*Context)(b).writeBytes(jsonType, encoded[:len(encoded)-1])
}
