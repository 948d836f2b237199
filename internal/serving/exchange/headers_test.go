package exchange_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight"
)

func brokenContent() io.ReadSeeker {
	return failingAt{strings.NewReader(longText), 6000, func() error { return errPlanned }}
}

func TestError_KeepsHeadersThatProtectOrCompleteIt(t *testing.T) {
	for _, c := range []struct {
		status      int
		name, value string
		stays       bool
	}{
		{404, "Cache-Control", "no-store", true}, {404, "Cache-Control", "private, No-Cache", true}, {500, "Cache-Control", "private", true},
		{404, "Cache-Control", "max-age=0, must-revalidate", true}, {404, "Cdn-Cache-Control", "no-store", true},
		{404, "Cache-Control", "private, max-age=60", false}, {404, "Cache-Control", "public", false}, {404, "Surrogate-Control", "max-age=600", false},
		{302, "Location", "/login", true}, {409, "Location", "/orders/1", false},
		{416, "Content-Range", "bytes */10", true}, {500, "Content-Range", "bytes 0-1/10", false},
		{304, "Etag", `"v1"`, true}, {500, "Etag", `"v1"`, false}, {500, "Content-Digest", "sha-256=:AA==:", false},
		{401, "Www-Authenticate", "Bearer", true}, {429, "Retry-After", "5", true}, {500, "Content-Security-Policy", "default-src 'none'", true},
	} {
		for _, middleware := range [][]any{nil, {wrapping}, {timeLimit}} {
			app, _ := newApp()
			app.Get("/", func(x *flight.Context) error { x.Header().Set(c.name, c.value); return flight.Error(c.status, "") }).Use(middleware...)
			w := record(t, app, "GET /", "")
			equal(t, fmt.Sprint(c, ": status"), w.Code, c.status)
			equal(t, fmt.Sprint(c, ": stays"), w.Header().Get(c.name) == c.value, c.stays)
		}
	}
}

func TestPreconditions_FollowRFC9110InEitherOrder(t *testing.T) {
	modified := time.Date(2026, 1, 2, 0, 0, 0, 0, time.UTC)
	before, at := modified.Add(-time.Hour).Format(http.TimeFormat), modified.Format(http.TimeFormat)
	app, _ := newApp()
	unless := func(settled func(*flight.Context) bool) flight.Handler {
		return func(c *flight.Context) error {
			if settled(c) {
				return nil
			}
			return c.Text(200, "body")
		}
	}
	app.Route("/both", unless(func(c *flight.Context) bool { return c.ETag("v2") || c.LastModified(modified) }))
	app.Route("/reversed", unless(func(c *flight.Context) bool { return c.LastModified(modified) || c.ETag("v2") }))
	app.Route("/time", unless(func(c *flight.Context) bool { return c.LastModified(modified) }))
	app.Route("/tag", unless(func(c *flight.Context) bool { return c.ETag("v2") }))
	for _, c := range []struct {
		method          string
		header          []string
		both, time, tag int
	}{
		{"PUT", []string{"If-None-Match", "*"}, 412, 412, 412},
		{"GET", []string{"If-None-Match", "*"}, 304, 304, 304},
		{"PUT", []string{"If-Match", "*"}, 200, 200, 200},
		{"PUT", []string{"If-Match", `"v1"`}, 412, 412, 412},
		{"PUT", []string{"If-Match", `"v2"`, "If-Unmodified-Since", before}, 200, 412, 200},
		{"PUT", []string{"If-Unmodified-Since", before}, 412, 412, 200},
		{"GET", []string{"If-None-Match", `"v2"`, "If-Unmodified-Since", before}, 412, 412, 304},
		{"GET", []string{"If-None-Match", `"v2"`, "If-Unmodified-Since", at}, 304, 200, 304},
		{"GET", []string{"If-Match", `"v1"`, "If-Modified-Since", at}, 412, 412, 412},
		{"GET", []string{"If-Match", `"v2"`, "If-Modified-Since", at}, 304, 412, 200},
		{"GET", []string{"If-None-Match", `"v1"`, "If-Modified-Since", at}, 200, 200, 200},
	} {
		for path, want := range map[string]int{"/both": c.both, "/reversed": c.both, "/time": c.time, "/tag": c.tag} {
			equal(t, fmt.Sprint(c.method, " ", path, c.header), record(t, app, c.method+" "+path, "", c.header...).Code, want)
		}
	}
}

func TestContentLength_StaleOneDoesNotFailAWholeValue(t *testing.T) {
	app, _ := newApp()
	app.Get("/", func(c *flight.Context) []int { c.Header().Set("Content-Length", "5000"); return []int{1} })
	got := serve(t, app).get("/")
	equal(t, "answer", fmt.Sprint(got.status, got.body, got.err), "200[1]<nil>")
}
