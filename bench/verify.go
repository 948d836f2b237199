package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
)

// withoutPlaces drops the source positions from ServeMux's refusals.
var withoutPlaces = regexp.MustCompile(` \(registered at [^)]*\)`)

// enter checks that a router reaches the right handler for every request, and only then makes it a contender.
func enter(r router, served, asked table, value func(string) string) (entry contender, err error) {
	defer catchRefusal(&err)
	var hit int
	handler := r.build(served.routes, &hit)
	for _, req := range asked.requests(value) {
		hit = -1
		handler.ServeHTTP(httptest.NewRecorder(), req.Request)
		if hit < 0 || served.routes[hit] != asked.routes[req.route] {
			return entry, fmt.Errorf("does not bring %s %s to its handler", req.Method, req.URL.Path)
		}
	}
	return dispatching(r.name, func() http.Handler { return r.build(served.routes, nil) }, func() []request { return asked.requests(value) }), nil
}

// answers checks that a handler gives every request the status, and a body that holds the text.
func answers(name string, build func() http.Handler, requests func() []request, status int, text string) (contender, error) {
	handler := build()
	for _, req := range requests() {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, req.Request)
		if w.Code != status || !strings.Contains(w.Body.String(), text) {
			return contender{}, fmt.Errorf("%s answers %s %s with %d %q", name, req.Method, req.URL.Path, w.Code, w.Body)
		}
	}
	return dispatching(name, build, requests), nil
}

var errRefusal = errors.New("refuses the table")

func catchRefusal(err *error) {
	if refusal := recover(); refusal != nil {
		reason, _, _ := strings.Cut(fmt.Sprint(refusal), "\n")
		*err = fmt.Errorf("%w: %s", errRefusal, withoutPlaces.ReplaceAllString(reason, ""))
	}
}
