package engine

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
)

// HTTPError is an error that is meant for the client. It may be wrapped. By default it is sent as an RFC 9457
// problem document, or as a page to a client that prefers HTML. The page also shows Type and Extra, escaped.
type HTTPError struct {
	Status int
	// Message and Fields are sent to the client.
	Message string
	Fields  []FieldError
	// Cause is never sent, but [errors.Is] finds it. With a status of 500 or more, it is logged.
	Cause error
	// Type is the problem's type: a URI by which a client tells this kind of error from others. The default is "about:blank".
	Type string `json:",omitempty" xml:",omitempty"`
	// Extra holds further members of the problem. They cannot replace type, title, status, detail or errors.
	// A member that JSON cannot encode is logged and left out.
	Extra map[string]any `json:",omitempty" xml:"-"`
}

// FieldError describes one invalid value in a request.
type FieldError struct {
	// Field is the name that the client used, such as "items[2].price".
	Field string `json:"field"`
	// In is "path", "query", "header", "cookie" or "body".
	In string `json:"in"`
	// Message is worded to follow the field's name, as in "is required".
	Message string `json:"message"`
	// Rule and Param are the validation rule that was broken, such as "min" and "3", for messages of your own.
	// Both are "" for a value that could not be read. They are not sent.
	Rule  string `json:"-"`
	Param string `json:"-"`
}

// Error returns an error that responds to a request with the given status and message.
func Error(status int, message string) *HTTPError {
	return &HTTPError{Status: status, Message: message}
}

// PublicError returns the part of err that is safe to show to a client, for use in an OnError function. That is a
// copy of the [*HTTPError] in err, with its Fields, Type and Extra, or else a 500. The Message is never empty, and
// the Cause is nil.
func PublicError(err error) *HTTPError {
	public := Error(http.StatusInternalServerError, "")
	if known, _ := errors.AsType[*HTTPError](err); known != nil && exchange.IsFailure(known.Status) {
		public = &HTTPError{
			Status: known.Status, Message: known.Message, Fields: slices.Clone(known.Fields),
			Type: known.Type, Extra: maps.Clone(known.Extra),
		}
	}
	public.Message = cmp.Or(public.Message, strings.ToLower(http.StatusText(public.Status)), "error")
	return public
}

func (e *HTTPError) Error() string {
	text := strconv.Itoa(e.Status) + " " + cmp.Or(e.Message, http.StatusText(e.Status))
	if e.Cause != nil {
		text += ": " + e.Cause.Error()
	}
	return text
}

// Unwrap returns the cause.
func (e *HTTPError) Unwrap() error { return e.Cause }

// NoRollback returns an error that reaches the client as err would, but after which the request's work commits and
// its events are delivered. Use it for a failure that must be recorded, such as a declined card or a failed login.
//
// The result may be wrapped, and a MapError function may return one. If the commit fails, the client gets that
// failure instead. NoRollback(nil) returns nil.
func NoRollback(err error) error {
	if diag.IsNil(err) {
		return nil
	}
	return &diag.NoRollback{Err: err}
}
