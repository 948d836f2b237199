package exchange

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/flight/flight/internal/serving/httpio"
	"github.com/flight/flight/stream"
)

// EventsType is the argument that opens an event stream.
var EventsType = reflect.TypeFor[*stream.SSE]()

// Streaming makes a handler's context end when shutdown begins, which a stream would otherwise hold up.
func Streaming(next Handler) Handler {
	return func(x *Exchange) error {
		x.cancelWith(x.program.Servers.Stopping())
		return next(x)
	}
}

// FlushingWrites starts a stream whose headers are sent with its first write.
func FlushingWrites(x *Exchange) error {
	x.flushEveryWrite()
	return nil
}

// FlushingHeaders starts a stream with a status, unless that is 0, and headers.
func FlushingHeaders(status int, header http.Header) Handler {
	return func(x *Exchange) error {
		writer := x.flushEveryWrite()
		for name, values := range header {
			x.response.Header()[http.CanonicalHeaderKey(name)] = slices.Clone(values)
		}
		if status != 0 {
			x.response.SetStatus(status)
		}
		return writer.Flush()
	}
}

// flushEveryWrite turns the response into a stream, during which the client may pause in sending its body.
func (x *Exchange) flushEveryWrite() *stream.Writer {
	x.response.KeepBodyReadable(x.limitedBody)
	x.response.Stream(x.request.Context())
	if body := x.limitedBody; body != nil {
		body.AllowPauses()
		stop := context.AfterFunc(x.program.Servers.Stopping(), body.EndPauses) // A handler may wait for the body alone.
		x.lifecycle().atEnd(func() { stop() })
	}
	return stream.NewWriter(x.response)
}

// OpenEvents is the source of EventsType. It sends the headers, so it is filled last.
func OpenEvents(x *Exchange) (_ reflect.Value, err error) {
	// Compressing middleware, which shows itself by Vary, ignores a flush until it has some of the body.
	if varies := strings.ToLower(strings.Join(x.response.Header()["Vary"], ",")); strings.Contains(varies, "accept-encoding") {
		_, _ = x.response.WriteString(":\n\n") // The flush that follows reports a failure.
	}
	x.response.KeepBodyReadable(x.limitedBody)
	x.events, err = stream.OpenSSE(x.response, x.request, x.program.Heartbeat)
	return reflect.ValueOf(x.events), err
}

// ClosingEvents closes an event stream as its handler returns, so that no heartbeat or goroutine writes later.
func ClosingEvents(next Handler) Handler {
	return func(x *Exchange) error {
		defer func() {
			if x.events != nil {
				x.events.Close()
				x.events = nil
			}
		}()
		err := next(x)
		if x.events == nil {
			return err
		}
		ctx := x.events.Context()
		if cause := context.Cause(ctx); errors.Is(cause, http.ErrNotSupported) {
			return cause // An event could not be flushed, whether or not the handler has noticed.
		}
		// The request's context ends a moment before the stream's, and the handler may have waited for either.
		if errors.Is(err, context.Canceled) && (x.request.Context().Err() != nil || ctx.Err() != nil) {
			return nil // Each event is complete in itself, so this is a normal end.
		}
		return err
	}
}

// RowType returns T for an iter.Seq[T] or an iter.Seq2[T, error], and nil for any other type.
func RowType(t reflect.Type) reflect.Type {
	if t == nil || t.Kind() != reflect.Func || !t.CanSeq() && (!t.CanSeq2() || t.In(0).In(1) != reflect.TypeFor[error]()) {
		return nil
	}
	return t.In(0).In(0)
}

var rowTypes = map[string]string{"json": "application/json", "ndjson": "application/x-ndjson", "jsonl": "application/jsonl"}

// respondRows streams the rows of an iterator, as a JSON array or as one JSON value on each line.
func (x *Exchange) respondRows(sequence reflect.Value) error {
	x.cancelWith(x.program.Servers.Stopping())
	extension := x.match.Extension()
	if extension == "xml" {
		return x.fail(http.StatusNotAcceptable, "these rows are sent only as JSON or NDJSON")
	}
	wanted, byExtension := rowTypes[extension]
	if !byExtension {
		wanted = x.Accepts("application/json", "application/x-ndjson", "application/ndjson", "application/jsonl")
	}
	x.response.KeepBodyReadable(x.limitedBody)
	w := &rowWriter{Response: x.response}
	if wanted != "" && wanted != "application/json" {
		x.response.DefaultType([]string{wanted})
		return stream.NDJSON(x.request.Context(), w, w.rowsOf(sequence))
	}
	return stream.JSONArray(x.request.Context(), w, w.rowsOf(sequence))
}

// rowWriter does not flush after the last row, so that the closing bracket waits for the commit.
type rowWriter struct {
	*httpio.Response
	ended atomic.Bool // A batch may be flushed by a timer.
}

func (w *rowWriter) FlushError() error {
	if w.ended.Load() {
		return nil
	}
	return w.Response.FlushError()
}

// rowsOf returns each row by address, as an element of a slice is, so that a MarshalJSON on *T counts.
func (w *rowWriter) rowsOf(sequence reflect.Value) iter.Seq2[any, error] {
	return func(yield func(any, error) bool) {
		place, isWhole := reflect.New(RowType(sequence.Type())), true
		send := func(row reflect.Value, err error) bool {
			place.Elem().Set(row)
			isWhole = yield(place.Interface(), err)
			return isWhole
		}
		switch {
		case sequence.IsNil():
		case sequence.Type().CanSeq():
			sequence.Seq()(func(row reflect.Value) bool { return send(row, nil) })
		default:
			sequence.Seq2()(func(row, failure reflect.Value) bool {
				err, _ := reflect.TypeAssert[error](failure)
				return send(row, err)
			})
		}
		w.ended.Store(isWhole)
	}
}
