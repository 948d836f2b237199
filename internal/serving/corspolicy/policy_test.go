package corspolicy

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"testing"

	"github.com/go-chi/cors"
)

func TestPrepared_MatchesLibrary(t *testing.T) {
	const site = "https://app.example.com"
	var requests []*http.Request
	for _, method := range []string{"GET", "HEAD", "POST", "OPTIONS", "PURGE", "get"} {
		for _, origin := range [][]string{nil, {}, {""}, {site}, {site, "https://b.test"}, {"https://b.test", site}, {"HTTPS://APP.example.com"}, {"https://x.example.com"}, {"null"}, {"*"}} {
			r := &http.Request{Method: method, Header: http.Header{"Access-Control-Request-Method": {"GET"}}}
			if origin != nil {
				r.Header["Origin"] = origin
			}
			requests = append(requests, r)
		}
	}
	prepared := 0
	for _, origins := range [][]string{nil, {"*"}, {site}, {"HTTPS://APP.example.com"}, {site, "*"}, {"https://*.example.com", site}, {"null", ""}} {
		for _, options := range []cors.Options{
			{}, {AllowCredentials: true, ExposedHeaders: []string{"ETag", "link"}}, {AllowedMethods: []string{"post", "OPTIONS"}},
			{AllowedMethods: []string{"OPTIONS"}}, {AllowOriginFunc: func(r *http.Request, _ string) bool { return r.Method == http.MethodPost }},
		} {
			options.AllowedOrigins = origins
			policy := New(options, nil)
			for _, r := range requests {
				if agreesIfPrepared(t, fmt.Sprint(options), policy, r) {
					prepared++
				}
			}
		}
	}
	if prepared < len(requests) {
		t.Errorf("only %d answers were prepared", prepared)
	}
}

func agreesIfPrepared(t *testing.T, options string, policy *Policy, r *http.Request) bool {
	t.Helper()
	fields, got, want := policy.CachedHeaders(r), http.Header{}, httptest.NewRecorder()
	for _, field := range fields {
		got[field.Name] = field.Values
	}
	policy.ServeHTTP(want, r)
	if fields != nil && !reflect.DeepEqual(got, want.Header()) {
		t.Errorf("%s, %s from %q: got %v, want %v", options, r.Method, r.Header["Origin"], got, want.Header())
	}
	return fields != nil
}
