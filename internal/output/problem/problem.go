// Package problem writes the default error bodies: RFC 9457 problem details, or a small HTML page. It also defines
// [Refusal], the error by which the packages that parse requests report a client's mistake.
package problem

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"net/http"
)

// Details is an RFC 9457 problem.
type Details struct {
	Type   string  `json:"type"`
	Title  string  `json:"title"`
	Status int     `json:"status"`
	Detail string  `json:"detail,omitempty"`
	Errors []Field `json:"errors,omitempty"`
	// Extra follows the other members. See AddExtra.
	Extra []Member `json:"-"`

	// The remaining fields are set only in debug mode.
	Stack    string      `json:"stack,omitempty"`
	Near     []NearRoute `json:"near,omitempty"`
	Sections []Section   `json:"-"`
}

// Field is one bad value of a request.
type Field struct {
	Field   string `json:"field"`
	In      string `json:"in"`
	Message string `json:"message"`
	Rule    string `json:"-"`
	Param   string `json:"-"`
}

// New returns the details for a status, with its standard text as the title.
func New(status int, detail string) Details {
	title := http.StatusText(status)
	if title == "" {
		title = "Error"
	}
	return Details{Type: "about:blank", Title: title, Status: status, Detail: detail}
}

// JSON returns the body for application/problem+json.
func (d Details) JSON() []byte {
	body, _ := json.Marshal(d) // Strings and numbers always encode.
	for _, member := range d.Extra {
		name, _ := json.Marshal(member.Name)
		body = fmt.Appendf(body[:len(body)-1], ",%s:%s}", name, member.JSON) // It takes the place of the closing brace.
	}
	return body
}

// HTML returns a page in which all text is escaped.
func (d Details) HTML() []byte {
	var body bytes.Buffer
	_ = page.Execute(&body, d) // The template fits Details, and writing to a buffer cannot fail.
	return body.Bytes()
}

//go:embed page.html
var pageText string

var page = template.Must(template.New("problem").Parse(pageText))
