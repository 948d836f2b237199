package bothways

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"runtime"
	"slices"
	"strings"

	"github.com/flight/flight"
)

type article struct{ ID int }

// fault is an error whose nil pointer is usable.
type fault struct{}

func (*fault) Error() string { return "a fault" }

type namedHandler func(*trace, int) (article, error)

func declareResults(app *flight.Engine, _ *trace) {
	app.Get("/pointer/@id", pointerResult)
	app.Get("/any/@kind", anyResult)
	app.Get("/http-error/@status", declaredHTTPError)
	app.Get("/error/@kind", errorResult)
	app.Get("/reader/@kind", readerResult)
	app.Get("/rows/@kind", rows)
	app.Get("/failing-rows", failingRows)
	app.Get("/leave/@how", func(t *trace, how string) string {
		t.called("handler")
		leave(how)
		return "stayed"
	})
	app.Get("/named/@id", namedHandler(func(t *trace, id int) (article, error) {
		t.called("handler")
		return article{id}, nil
	}))
	app.Get("/bool/@passes", func(t *trace, passes bool) bool {
		t.called("first")
		return passes
	})
	app.Get("/bool/*", func(t *trace) string {
		t.called("second")
		return "passed on"
	})
}

func pointerResult(t *trace, id int) (*article, error) {
	t.called("handler")
	if id == 0 {
		return nil, nil
	}
	return &article{id}, nil
}

func anyResult(t *trace, kind string) any {
	t.called("handler")
	return map[string]any{
		"typed-nil": (*article)(nil),
		"nil-slice": []int(nil),
		"text":      "text",
		"bytes":     []byte("bytes"),
		"false":     false,
		"true":      true,
		"reader":    strings.NewReader("read"),
		"rows":      slices.Values([]int{1, 2}),
		"error":     errors.New("as a value"),
	}[kind]
}

func declaredHTTPError(t *trace, status int) (string, *flight.HTTPError) {
	t.called("handler")
	if status == http.StatusOK {
		return "fine", nil
	}
	return "unused", flight.Error(status, "refused")
}

func errorResult(t *trace, kind string) error {
	t.called("handler")
	return map[string]error{
		"plain":          errors.New("plain failure"),
		"typed-nil":      (*fault)(nil),
		"nil-http-error": (*flight.HTTPError)(nil),
	}[kind]
}

func readerResult(t *trace, kind string) io.Reader {
	t.called("handler")
	return map[string]io.Reader{
		"text":      strings.NewReader("read"),
		"typed-nil": (*strings.Reader)(nil),
		"stringer":  stringerReader{strings.NewReader("read")},
	}[kind]
}

// stringerReader has more methods than the declared result.
type stringerReader struct{ io.Reader }

func (stringerReader) String() string { return "not read" }

func rows(t *trace, kind string) iter.Seq[article] {
	t.called("handler")
	if kind == "nil" {
		return nil
	}
	return slices.Values([]article{{1}, {2}})
}

func failingRows(t *trace) iter.Seq2[article, error] {
	t.called("handler")
	return func(yield func(article, error) bool) { yield(article{}, errors.New("no rows today")) }
}

// leave ends its caller in the named way, if it knows that.
func leave(how string) {
	switch how {
	case "panic":
		panic("boom")
	case "panic-error":
		panic(fmt.Errorf("wrapped: %w", io.EOF))
	case "abort":
		panic(http.ErrAbortHandler)
	case "goexit":
		runtime.Goexit()
	}
}
