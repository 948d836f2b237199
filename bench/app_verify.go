package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
)

// probe is an application whose log, database and middleware can be looked into.
type probe struct {
	handler http.Handler
	db      *database
	log     bytes.Buffer
	passes  int // through the net/http middleware
}

func newProbe(f framework, t table, middlewares int) *probe {
	p := new(probe)
	w := newWiring(t, &p.log, slices.Repeat([]httpMiddleware{p.counting}, middlewares))
	p.handler, p.db = f.build(w), w.db
	return p
}

func (p *probe) counting(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.passes++
		next.ServeHTTP(w, r)
	})
}

// send forgets what earlier requests have left.
func (p *probe) send(r *http.Request) *httptest.ResponseRecorder {
	p.log.Reset()
	p.passes, *p.db = 0, database{articles: p.db.articles}
	w := httptest.NewRecorder()
	p.handler.ServeHTTP(w, r)
	return w
}

// verify checks that the application does all of a scenario's work.
func (p *probe) verify(s scenario, t table) error {
	// The second answer shows that nothing is done for the first request only.
	return cmp.Or(p.answers(s), p.answers(s), p.refusesUnauthenticated(s), p.refusesInvalid(s), p.serves(t))
}

func (p *probe) answers(s scenario) error {
	w, commits := p.send(s.call.request()), 0
	if s.reply != nil {
		commits = 1
	}
	switch {
	case w.Code != s.status:
		return fmt.Errorf("answers with status %d, want %d", w.Code, s.status)
	case s.reply != nil && !isJSONOf(s.reply, w):
		return fmt.Errorf("answers with other JSON: %.200q as %q", w.Body, w.Header().Get("Content-Type"))
	case p.passes != s.middlewares:
		return fmt.Errorf("runs %d middlewares, want %d", p.passes, s.middlewares)
	}
	return p.checkCommonWork(s.call, w, commits)
}

func (p *probe) refusesUnauthenticated(s scenario) error {
	if s.reply == nil {
		return nil
	}
	for _, credentials := range [][]string{nil, {"Bearer forged"}} {
		r := s.call.request()
		r.Header["Authorization"] = credentials
		w := p.send(r)
		if w.Code != http.StatusUnauthorized {
			return fmt.Errorf("answers an unauthenticated client with %d", w.Code)
		}
		if err := p.checkCommonWork(s.call, w, 0); err != nil {
			return fmt.Errorf("for an unauthenticated client, %w", err)
		}
	}
	return nil
}

func (p *probe) refusesInvalid(s scenario) error {
	for _, c := range s.invalid {
		w := p.send(c.request())
		if w.Code != http.StatusBadRequest && w.Code != http.StatusUnprocessableEntity {
			return fmt.Errorf("answers the invalid %v with %d", c, w.Code)
		}
		if err := p.checkCommonWork(c, w, 0); err != nil {
			return fmt.Errorf("for the invalid %v, %w", c, err)
		}
	}
	return nil
}

// serves checks that the table's routes are there, for the timed request to be found among them.
func (p *probe) serves(t table) error {
	for _, r := range t.requests(wordsAndNumbers) {
		if w := p.send(r.Request); w.Code >= http.StatusMultipleChoices {
			return fmt.Errorf("answers the table's %s %s with %d", r.Method, r.URL.Path, w.Code)
		}
	}
	return nil
}

// checkCommonWork checks the work that every request needs, whatever its answer.
func (p *probe) checkCommonWork(c call, w *httptest.ResponseRecorder, commits int) error {
	sent := w.Result().Header // as it was when the status left
	switch {
	case sent.Get("Access-Control-Allow-Origin") != allowedOrigin:
		return errors.New("sends no CORS header")
	case sent.Get(requestIDHeader) == "":
		return errors.New("sends no request id")
	case p.db.commits.Load() != int64(commits):
		return fmt.Errorf("commits %d times, want %d", p.db.commits.Load(), commits)
	case p.db.begun.Load() != p.db.commits.Load()+p.db.rollbacks.Load():
		return errors.New("does not finish each transaction once")
	}
	return checkAccessLog(p.log.Bytes(), c, w)
}

var accessFields = strings.Fields("bytes duration_ms ip level message method request_id route status time")

func checkAccessLog(log []byte, c call, w *httptest.ResponseRecorder) error {
	if lines := bytes.Count(log, []byte("\n")); lines != 1 {
		return fmt.Errorf("logs %d lines, want 1", lines)
	}
	var line map[string]any
	if json.Unmarshal(log, &line) != nil || !slices.Equal(slices.Sorted(maps.Keys(line)), accessFields) {
		return fmt.Errorf("logs other fields: %s", bytes.TrimSpace(log))
	}
	for field, want := range map[string]any{
		"request_id": w.Header().Get(requestIDHeader), "method": c.method, "status": float64(w.Code), "bytes": float64(w.Body.Len()),
	} {
		if line[field] != want {
			return fmt.Errorf("logs %s as %v, want %v", field, line[field], want)
		}
	}
	return nil
}

// isJSONOf compares values and not bytes, since some encoders end with a newline.
func isJSONOf(value any, w *httptest.ResponseRecorder) bool {
	var got, want any
	encoded, err := json.Marshal(value)
	return errors.Join(err, json.Unmarshal(encoded, &want), json.Unmarshal(w.Body.Bytes(), &got)) == nil &&
		reflect.DeepEqual(got, want) && strings.HasPrefix(w.Header().Get("Content-Type"), "application/json")
}
