package exchange_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight"
)

var anyMiddleware = [][]any{nil, {wrapping}, {timeLimit}}

// summary returns the status, the tag and the type.
func summary(w *httptest.ResponseRecorder) string {
	return fmt.Sprint(w.Code, "|", w.Header().Get("ETag"), "|", w.Header().Get("Content-Type"))
}

const (
	changed = `200|"2"|application/json`
	stale   = "412||application/problem+json"
)

// revision is a service whose finish function notes whether the request has committed.
type revision struct{ Number int }

func withRevision(app *flight.Engine) (committed *bool) {
	committed = new(bool)
	app.ProvideScoped(func() (*revision, func(error) error, error) {
		return &revision{1}, func(outcome error) error { *committed = outcome == nil; return nil }, nil
	})
	return committed
}

func TestIfMatch_ComparesStronglyAndRollsBack(t *testing.T) {
	for _, c := range []struct {
		header []string
		want   string
	}{
		{nil, "428||application/problem+json"},
		{[]string{"If-Match", `"1"`}, changed},
		{[]string{"If-Match", "*"}, changed},
		{[]string{"If-Match", `"0" , ,"1"`}, changed},
		{[]string{"If-Match", `"0"`, "If-Match", `"1"`}, changed},
		{[]string{"If-Match", `"0\", "1"`}, changed},
		{[]string{"If-Match", `"1"`, "If-None-Match", `"2"`}, changed},
		{[]string{"If-Match", `"1"`, "If-None-Match", `"1"`}, stale},
		{[]string{"If-Match", `"2"`}, stale},
		{[]string{"If-Match", `W/"1"`}, stale},
		{[]string{"If-Match", `"0,*,1"`}, stale},
		{[]string{"If-Match", "1"}, stale},
		{[]string{"If-Match", ""}, stale},
	} {
		for _, middleware := range anyMiddleware {
			app, _ := newApp()
			committed := withRevision(app)
			app.Patch("/", func(x *flight.Context, r *revision) (*revision, error) {
				if err := x.IfMatch("1"); err != nil {
					return nil, err
				}
				equal(t, "answered", x.LastModified(noon) || x.ETag("2"), false)
				return r, nil
			}).Use(middleware...)
			equal(t, fmt.Sprint(c.header), summary(record(t, app, "PATCH /", "", c.header...)), c.want)
			equal(t, fmt.Sprint(c.header, " committed"), *committed, c.want == changed)
		}
	}
}

func TestIfMatch_HoldsAcrossMiddleware(t *testing.T) {
	check := func(c *flight.Context) error { return c.IfMatch("1") }
	tagAfter := func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			defer c.ETag("2")
			return next(c)
		}
	}
	for _, between := range anyMiddleware {
		app, _ := newApp()
		app.Patch("/outside", func(c *flight.Context) int { c.ETag("2"); return 2 }).Use(check).Use(between...)
		app.Patch("/inside", func(c *flight.Context) (int, error) { return 2, check(c) }).Use(tagAfter).Use(between...)
		for _, path := range []string{"/outside", "/inside"} {
			equal(t, path, summary(record(t, app, "PATCH "+path, "", "If-Match", `"1"`)), changed)
		}
	}
}

func TestIfMatch_HandlerCanAnswerTheErrorItself(t *testing.T) {
	app, _ := newApp()
	app.Patch("/", func(c *flight.Context) { _ = c.IfMatch("1") })
	equal(t, "status", record(t, app, "PATCH /", "").Code, 200)
}

func TestETag_SecondStateOfAChangeIsOnlySent(t *testing.T) {
	app, _ := newApp()
	app.Patch("/", func(c *flight.Context) *revision {
		if c.ETag("1") || c.LastModified(noon) {
			return nil
		}
		c.ETag("2")
		c.LastModified(noon.Add(time.Hour))
		return &revision{2}
	})
	equal(t, "by tag", summary(record(t, app, "PATCH /", "", "If-Match", `"1"`)), changed)
	equal(t, "by time", summary(record(t, app, "PATCH /", "", "If-Unmodified-Since", noon.Format(http.TimeFormat))), changed)
	equal(t, "by the new tag", summary(record(t, app, "PATCH /", "", "If-Match", `"2"`)), stale)
}

func TestETag_FailedConditionIsAProblemWhateverTheResult(t *testing.T) {
	for name, handler := range map[string]any{
		"none":   func(c *flight.Context, _ *revision) { c.ETag("1") },
		"nil":    func(c *flight.Context) *revision { c.ETag("1"); return nil },
		"record": func(c *flight.Context, r *revision) *revision { c.ETag("1"); c.ETag("0"); return r },
		"text":   func(c *flight.Context) string { c.ETag("1"); return "text" },
		"long":   func(c *flight.Context) string { c.ETag("1"); return longText },
		"saved":  func(c *flight.Context) error { c.ETag("1"); return c.Download("a", strings.NewReader(digits)) },
		"reader": func(c *flight.Context) io.Reader { c.ETag("1"); return strings.NewReader(longText) },
	} {
		for _, middleware := range anyMiddleware {
			app, _ := newApp()
			app.Config.HoldLimit = 1000
			committed := withRevision(app)
			app.Patch("/", handler).Use(middleware...)
			equal(t, name, summary(record(t, app, "PATCH /", "", "If-Match", `"0"`)), stale)
			equal(t, name+": committed", *committed, false)
		}
	}
}

func TestETag_FailedConditionInMiddlewareIsAProblem(t *testing.T) {
	hook := func(c *flight.Context) { c.ETag("1") }
	heedless := func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error { hook(c); return next(c) }
	}
	for _, outer := range []any{hook, heedless} {
		for _, between := range anyMiddleware {
			app, _ := newApp()
			app.Patch("/", func() int { return 2 }).Use(outer).Use(between...)
			w := record(t, app, "PATCH /", "", "If-Match", `"0"`)
			equal(t, "answer", fmt.Sprint(w.Code, w.Header().Get("Content-Type")), "412application/problem+json")
		}
	}
}

func TestETag_HandlerCanAnswerAFailedConditionItself(t *testing.T) {
	app, _ := newApp()
	app.Patch("/", func(c *flight.Context) error { c.ETag("1"); return c.Text(412, "reload") })
	equal(t, "body", record(t, app, "PATCH /", "", "If-Match", `"0"`).Body.String(), "reload")
}
