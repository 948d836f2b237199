package stream_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/stream"
)

// rowsOf yields values, and then last unless it is nil.
func rowsOf[T any](last error, values ...T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, value := range values {
			if !yield(value, nil) {
				return
			}
		}
		if last != nil {
			yield(*new(T), last)
		}
	}
}

func TestRows_Framing(t *testing.T) {
	for _, c := range []struct {
		values       []int
		err          error
		array, lines string
	}{{nil, nil, "[]", ""}, {[]int{1}, nil, "[1]", "1\n"}, {[]int{1, 2, 3}, nil, "[1,2,3]", "1\n2\n3\n"}, {[]int{1, 2}, io.EOF, "[1,2", "1\n2\n"}} {
		w := newSpy()
		err := stream.JSONArray(t.Context(), w, rowsOf(c.err, c.values...))
		if !errors.Is(err, c.err) || w.body() != c.array || w.header.Get("Content-Type") != "application/json" {
			t.Errorf("got %q, %v, %v; want %q", w.body(), w.header, err, c.array)
		}
		w = newSpy()
		err = stream.NDJSON(t.Context(), w, rowsOf(c.err, c.values...))
		if !errors.Is(err, c.err) || w.body() != c.lines || w.header.Get("Content-Type") != "application/x-ndjson" {
			t.Errorf("got %q, %v, %v; want %q", w.body(), w.header, err, c.lines)
		}
	}
}

type secret struct{ Text string }

func (*secret) MarshalJSON() ([]byte, error) { return []byte("[\n\"hidden\"\n]"), nil }

func TestRows_PointerMarshalerAndCustomContentType(t *testing.T) {
	w := newSpy()
	w.header.Set("Content-Type", "application/jsonl")
	err := stream.NDJSON(t.Context(), w, rowsOf(nil, secret{"x"}))
	if err != nil || w.body() != "[\"hidden\"]\n" || w.header.Get("Content-Type") != "application/jsonl" {
		t.Errorf("got %q, %v, %v", w.body(), w.header, err)
	}
}

func TestRows_EarlyErrorWritesNothing(t *testing.T) {
	w := newSpy()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for i, err := range []error{
		stream.JSONArray(t.Context(), w, rowsOf[int](io.EOF)),
		stream.JSONArray(t.Context(), w, rowsOf(nil, math.NaN())),
		stream.NDJSON(ended, w, rowsOf(nil, 1)),
	} {
		if err == nil || w.touches != 0 {
			t.Errorf("case %d: %v after %d touches", i, err, w.touches)
		}
	}
}

func TestRows_BoundedBatches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		values := make([]int, 50_000)
		for i := range values {
			values[i] = i
		}
		w := newSpy()
		err := stream.JSONArray(t.Context(), w, rowsOf(nil, values...))
		if want, _ := json.Marshal(values); err != nil || w.body() != string(want) || w.writes[0] != "[0" {
			t.Fatalf("wrong output, %v", err)
		}
		for _, write := range w.writes[1 : len(w.writes)-1] {
			if len(write) < 32<<10 || len(write) > 33<<10 {
				t.Errorf("a batch of %d bytes", len(write))
			}
		}
		if len(w.writes) != 10 {
			t.Errorf("%d writes", len(w.writes))
		}
	})
}

func TestRows_SlowProducer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newSpy()
		err := stream.JSONArray(t.Context(), w, func(yield func(int, error) bool) {
			for i := 1; i <= 5 && yield(i, nil); i++ {
				time.Sleep(15 * time.Millisecond)
			}
			time.Sleep(time.Hour)
		})
		if err != nil || !slices.Equal(w.writes, []string{"[1", ",2,3", ",4,5", "]"}) || w.flushes != 4 {
			t.Errorf("got %q, %d flushes, %v", w.writes, w.flushes, err)
		}
	})
}

func TestRows_CancelLeavesArrayOpen(t *testing.T) {
	for _, quiet := range []bool{true, false} {
		ctx, cancel := context.WithCancel(t.Context())
		w := newSpy()
		err := stream.JSONArray(ctx, w, func(yield func(int, error) bool) {
			yield(1, nil)
			cancel()
			if !quiet && yield(2, nil) {
				t.Error("the producer was not stopped")
			}
		})
		cancel()
		if !errors.Is(err, context.Canceled) || w.body() != "[1" {
			t.Errorf("got %q, %v", w.body(), err)
		}
	}
}

func TestRows_FailedWriteStopsProducer(t *testing.T) {
	for _, pause := range []time.Duration{0, time.Second} {
		synctest.Test(t, func(t *testing.T) {
			const limit = 20_000
			w, count := newSpy(), 0
			err := stream.JSONArray(t.Context(), w, func(yield func(int, error) bool) {
				for ; count < limit && yield(count, nil); count++ {
					w.fail(io.ErrClosedPipe)
					time.Sleep(pause)
				}
			})
			if !errors.Is(err, io.ErrClosedPipe) || count == limit {
				t.Errorf("got %v after %d rows", err, count)
			}
		})
	}
}

func TestRows_NoWriteAfterPanic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newSpy()
		defer func() {
			value := recover()
			time.Sleep(time.Hour)
			if value != "boom" || w.body() != "[1" {
				t.Errorf("got %v, %q", value, w.body())
			}
		}()
		_ = stream.JSONArray(t.Context(), w, func(yield func(int, error) bool) {
			_ = yield(1, nil) && yield(2, nil)
			panic("boom")
		})
	})
}
