package exchange

import (
	"encoding/xml"
	"errors"
	"html/template"
	"io"
	"net/http"
	"regexp"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/output/static"
	"github.com/flight/flight/internal/output/xmlwriter"
	"github.com/flight/flight/internal/serving/httpio"
)

// A method here that fails leaves the response as it was, so that the caller can answer in another way.

// Header values that never change are shared, to save an allocation for each response.
var (
	htmlType    = []string{"text/html; charset=utf-8"}
	jsonType    = []string{"application/json"}
	problemType = []string{"application/problem+json"}
	bytesType   = []string{"application/octet-stream"}
	xmlType     = []string{"application/xml; charset=utf-8"}
	scriptType  = []string{"text/javascript; charset=utf-8"}
)

// valueWriter receives a rendered view in one write. It sets the status and the type only then, so that a view
// that fails leaves the response unchanged.
type valueWriter struct {
	response    *httpio.Response
	status      int
	contentType []string
}

func (w *valueWriter) Write(p []byte) (int, error) {
	begin(w.response, w.status, w.contentType)
	return w.response.Write(p)
}

func begin(response *httpio.Response, status int, contentType []string) {
	if status != keepStatus {
		response.SetStatus(status)
	}
	response.BeginValue(contentType)
}

// keepStatus is a status argument that leaves the status as it is. No caller could pass this value by mistake.
const keepStatus = -1 << 31

// WriteText is Respond for a string.
func (x *Exchange) WriteText(text string) error {
	if x.response.HasFailedPrecondition() {
		return x.preconditionError()
	}
	return x.writeString(keepStatus, nil, text)
}

// Text answers with plain text.
func (x *Exchange) Text(status int, text string) error { return x.writeString(status, nil, text) }

// HTML answers with markup.
func (x *Exchange) HTML(status int, markup template.HTML) error {
	return x.writeString(status, htmlType, string(markup))
}

func (x *Exchange) writeString(status int, contentType []string, body string) error {
	begin(x.response, status, contentType)
	_, err := x.response.WriteString(body)
	return err
}

func (x *Exchange) writeBytes(contentType []string, body []byte) error {
	x.response.BeginValue(contentType)
	_, err := x.response.Write(body)
	return err
}

// JSON answers with a value as JSON.
func (x *Exchange) JSON(status int, value any) error {
	return x.trackError(jsonwriter.Encode(jsonwriter.EmptyForNil(value), func(body []byte) error {
		begin(x.response, status, jsonType)
		_, err := x.response.Write(body)
		return err
	}))
}

// XML answers with a value as an XML document.
func (x *Exchange) XML(status int, value any) error {
	body, err := xmlwriter.Marshal(value)
	if err != nil {
		return x.trackError(err)
	}
	return x.writeString(status, xmlType, xml.Header+string(body))
}

var callbackName = regexp.MustCompile(`^[A-Za-z_$][\w$]{0,63}(\.[A-Za-z_$][\w$]{0,63}|\[\d{1,9}\]){0,7}$`)

// JSONP answers with a script that calls the callback with a value.
func (x *Exchange) JSONP(status int, callback string, value any) error {
	if callback == "" {
		return x.JSON(status, value)
	}
	if !callbackName.MatchString(callback) {
		return x.trackError(x.program.API.Error(BadField("callback", "query", errors.New("must be the name of a function"))))
	}
	body, err := jsonwriter.Append(nil, jsonwriter.EmptyForNil(value))
	if err != nil {
		return x.trackError(err)
	}
	x.response.Header().Set("X-Content-Type-Options", "nosniff")
	return x.writeString(status, scriptType, "/**/"+callback+"("+string(body)+");") // The empty comment keeps the client from choosing the first bytes.
}

// Download answers with an attachment.
func (x *Exchange) Download(name string, content io.ReadSeeker) error {
	var codings []string
	if !x.IsEncodedOutside() {
		codings = x.response.Header()["Content-Encoding"]
	}
	err := x.serveContent(x.response.WriteHeader, func(w http.ResponseWriter, r *http.Request) error {
		static.Download(w, r, name, codings, content)
		return nil
	})
	x.failIfTooLate(err) // The handler may ignore the error, and go on writing.
	return x.trackError(err)
}

// Redirect answers 303, or with the 3xx status that is already set.
func (x *Exchange) Redirect(url string) error {
	status := x.response.Status()
	if status < 300 || status > 399 {
		status = http.StatusSeeOther
	}
	x.response.SetStatus(status) // Even an unchanged status must count as a write.
	x.response.Header().Set("Location", httpheader.EscapeLocation(url))
	return nil
}
