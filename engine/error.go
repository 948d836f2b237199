package engine

import (
	"cmp"
	"net/http"
	"strconv"
)

// HTTPError is an error that is meant for the client. It is found through wrapping.
type HTTPError struct {
	Status int
	// Message and Fields are sent to the client.
	Message string
	Fields  []FieldError
	// Cause is not sent. With a status of 500 or more, it is logged.
	Cause error
}

// FieldError is one bad value of a request.
type FieldError struct {
	// Field is the name that the client used, such as "items[2].price".
	Field string `json:"field"`
	// In is "path", "query", "header", "cookie" or "body".
	In string `json:"in"`
	// Message follows the field's name: "is required".
	Message string `json:"message"`
}

// Error makes the error that answers a request with a status and a message.
func Error(status int, message string) *HTTPError {
	return &HTTPError{Status: status, Message: message}
}

func (e *HTTPError) Error() string {
	text := strconv.Itoa(e.Status) + " " + cmp.Or(e.Message, http.StatusText(e.Status))
	if e.Cause != nil {
		text += ": " + e.Cause.Error()
	}
	return text
}

// Unwrap gives the cause.
func (e *HTTPError) Unwrap() error { return e.Cause }

func invalidParam(name string, err error) error {
	return &HTTPError{
		Status:  http.StatusBadRequest,
		Message: name + " " + err.Error(),
		Fields:  []FieldError{{Field: name, In: "path", Message: err.Error()}},
	}
}
