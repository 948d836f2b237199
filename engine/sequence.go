package engine

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"reflect"
	"strings"

	"github.com/flight/flight/stream"
)

var (
	errorType = reflect.TypeFor[error]()
	sseType   = reflect.TypeFor[*stream.SSE]()
)

// rowType gives T for an iter.Seq[T] or an iter.Seq2[T, error], and nil for any other type.
func rowType(t reflect.Type) reflect.Type {
	if t == nil || t.Kind() != reflect.Func || !t.CanSeq() && (!t.CanSeq2() || t.In(0).In(1) != errorType) {
		return nil
	}
	return t.In(0).In(0)
}

func rowsOf(sequence reflect.Value) iter.Seq2[any, error] {
	return func(yield func(any, error) bool) {
		if sequence.IsNil() {
			return
		}
		if sequence.Type().CanSeq() {
			sequence.Seq()(func(row reflect.Value) bool { return yield(row.Interface(), nil) })
			return
		}
		sequence.Seq2()(func(row, failure reflect.Value) bool {
			if err, failed := reflect.TypeAssert[error](failure); failed {
				return yield(nil, err)
			}
			return yield(row.Interface(), nil)
		})
	}
}

var rowTypes = map[string]string{"json": "application/json", "ndjson": "application/x-ndjson", "jsonl": "application/jsonl"}

func (c *Context) respondRows(sequence reflect.Value) error {
	c.endWithEngine()
	wanted, byExtension := rowTypes[c.Ext()]
	if c.Ext() == "xml" {
		return Error(http.StatusNotAcceptable, "these rows are sent only as JSON or NDJSON")
	}
	if !byExtension {
		wanted = c.Accepts("application/json", "application/x-ndjson", "application/ndjson", "application/jsonl")
	}
	if wanted != "" && wanted != "application/json" {
		c.response.DefaultType([]string{wanted})
		return stream.NDJSON(c.Context(), c.response, rowsOf(sequence))
	}
	return stream.JSONArray(c.Context(), c.response, rowsOf(sequence))
}

// openEvents gives the *stream.SSE argument. It sends the headers, so it is filled last.
func openEvents(t reflect.Type) argumentSource {
	if t != sseType {
		return nil
	}
	return func(c *Context) (_ reflect.Value, err error) {
		c.primeCompressor()
		c.events, err = stream.OpenSSE(c.response, c.request, c.program.config.Heartbeat)
		return reflect.ValueOf(c.events), err
	}
}

// primeCompressor holds a comment, to leave with an event stream's headers. Compressing middleware,
// which shows itself by Vary, ignores a flush until it has some of the body.
func (c *Context) primeCompressor() {
	varies := strings.ToLower(strings.Join(c.Header()["Vary"], ","))
	if strings.Contains(varies, "accept-encoding") {
		_, _ = c.response.WriteString(":\n\n") // the flush that follows reports a failure
	}
}

// withEvents closes an event stream as its handler returns, so that no heartbeat or goroutine writes later.
func withEvents(run Handler) Handler {
	return func(c *Context) error {
		defer func() {
			if c.events != nil {
				c.events.Close()
				c.events = nil
			}
		}()
		err := run(c)
		// The request's context ends a moment before the stream's, and the handler may have waited for either.
		if c.events != nil && errors.Is(err, context.Canceled) && (c.Context().Err() != nil || c.events.Context().Err() != nil) {
			return nil // events are whole one by one, so this end cuts nothing
		}
		return err
	}
}
