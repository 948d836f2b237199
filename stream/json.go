package stream

import (
	"context"
	"fmt"
	"iter"
	"net/http"

	"github.com/flight/flight/internal/output/jsonwriter"
)

// JSONArray sends rows as one JSON array in constant memory, as application/json unless a type is set.
//
// Nothing is written to w until the first row or the end has arrived, so an early error can still become a status.
// The first row is flushed at once; later ones go in batches of about 32 KiB, or after 20 ms.
// A row is encoded as an element of a slice is, so a MarshalJSON method on *T is used.
//
// It stops at the first error of rows, of ctx or of a write, and returns it. The array is then left
// unclosed, so that a client cannot mistake a partial result for a complete one.
func JSONArray[T any](ctx context.Context, w http.ResponseWriter, rows iter.Seq2[T, error]) error {
	return sendRows(ctx, w, rows, framing{contentType: "application/json", open: "[", between: ",", close: "]", empty: "[]"})
}

// NDJSON sends rows as lines of JSON, as application/x-ndjson unless a type is set. Otherwise it is like [JSONArray].
func NDJSON[T any](ctx context.Context, w http.ResponseWriter, rows iter.Seq2[T, error]) error {
	return sendRows(ctx, w, rows, framing{contentType: "application/x-ndjson", afterRow: "\n"})
}

// framing is the text that a format puts around its rows.
type framing struct {
	contentType                           string
	open, between, afterRow, close, empty string
}

func sendRows[T any](ctx context.Context, w http.ResponseWriter, rows iter.Seq2[T, error], format framing) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	out := &batch{response: w, contentType: format.contentType}
	defer out.stop()
	count, err := addRows(ctx, out, rows, format)
	switch {
	case err != nil:
		out.flush()
		return err
	case count == 0:
		return out.finish(format.empty)
	default:
		return out.finish(format.close)
	}
}

func addRows[T any](ctx context.Context, out *batch, rows iter.Seq2[T, error], format framing) (count int, err error) {
	var text []byte
	var row T // It is encoded by address, so that a MarshalJSON method on *T is used.
	before := format.open
	for row, err = range rows {
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return count, err
		}
		text = append(text[:0], before...)
		text, err = jsonwriter.Append(text, &row)
		if err != nil {
			return count, fmt.Errorf("stream: encode row %d: %w", count+1, err)
		}
		text = append(text, format.afterRow...)
		if err := out.add(text); err != nil {
			return count, err
		}
		count++
		before = format.between
	}
	// A producer that watches ctx may stop early without yielding an error.
	return count, ctx.Err()
}
