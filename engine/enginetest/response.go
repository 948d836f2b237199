package enginetest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// Response is an engine's response. A check that fails marks the test failed, shows the request and the body, and
// lets the test go on.
type Response struct {
	// Status is the status code.
	Status int
	// Header holds the headers as they were sent.
	Header http.Header
	// Body is the whole body.
	Body string

	t       testing.TB
	request string
}

// ExpectStatus checks the status code.
func (r *Response) ExpectStatus(code int) *Response {
	r.t.Helper()
	if r.Status != code {
		r.fail("the status is %d, want %d", r.Status, code)
	}
	return r
}

// ExpectHeader checks that one of a header's lines is exactly value. A value of "" expects no such header.
func (r *Response) ExpectHeader(name, value string) *Response {
	r.t.Helper()
	if lines := r.Header.Values(name); !slices.Contains(lines, value) && (value != "" || len(lines) > 0) {
		r.fail("the header %s is %q, want %q", name, lines, value)
	}
	return r
}

// ExpectBody checks that the body is exactly text.
func (r *Response) ExpectBody(text string) *Response {
	r.t.Helper()
	if r.Body != text {
		r.fail("the body is %q, want %q", shortened(r.Body), shortened(text))
	}
	return r
}

// ExpectContains checks that text is somewhere in the body.
func (r *Response) ExpectContains(text string) *Response {
	r.t.Helper()
	if !strings.Contains(r.Body, text) {
		r.fail("the body does not contain %q", text)
	}
	return r
}

// ExpectJSON checks that the body means the same as want: JSON text in a string or []byte, or a value to marshal.
// Spacing, the order of keys and the format of numbers (1 or 1.0) do not count. Numbers are compared exactly.
func (r *Response) ExpectJSON(want any) *Response {
	r.t.Helper()
	wanted, err := canonicalJSON(want)
	if err != nil {
		r.fail("what ExpectJSON was given is not JSON: %v", err)
		return r
	}
	if got, err := canonicalJSON(r.Body); err != nil {
		r.fail("the body is not JSON: %v", err)
	} else if got != wanted {
		r.fail("the JSON differs\n got: %s\nwant: %s", shortened(got), shortened(wanted))
	}
	return r
}

// Decode reads the body as JSON into what v points to. If it cannot, it ends the test.
func (r *Response) Decode(v any) *Response {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.Body), v); err != nil {
		r.fail("the body cannot be decoded into a %T: %v", v, err)
		r.t.FailNow()
	}
	return r
}

func (r *Response) fail(format string, args ...any) {
	r.t.Helper()
	r.t.Errorf("%s: %s\nanswer %d: %s", r.request, fmt.Sprintf(format, args...), r.Status, shortened(r.Body))
}

// shortened returns the start of text as valid UTF-8, for a failure's message.
func shortened(text string) string {
	const most = 4096
	if len(text) > most {
		text = fmt.Sprintf("%s… (%d bytes in all)", text[:most], len(text))
	}
	return strings.ToValidUTF8(text, "\ufffd")
}
