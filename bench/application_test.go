package main

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/rs/zerolog"
)

func TestApplication_EveryFrameworkDoesTheApplicationsWork(t *testing.T) {
	generated := generatedTable()
	generated.routes = generated.routes[:150]
	for _, s := range scenarios {
		for _, f := range s.frameworks() {
			if _, err := s.enter(f, generated); err != nil {
				t.Errorf("%s: %s %v", s.work, f.name, err)
			}
		}
	}
}

// rewired is Flight's application with something taken from its wiring.
func rewired(change func(*wiring)) framework {
	return framework{"cheat", func(w wiring) http.Handler {
		change(&w)
		return flightApplication(w)
	}}
}

// tampering is Flight's application behind something that changes its requests.
func tampering(change func(*http.Request)) framework {
	return framework{"cheat", func(w wiring) http.Handler {
		app := flightApplication(w)
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			change(r)
			app.ServeHTTP(w, r)
		})
	}}
}

func droppingTheRequestID(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Del(requestIDHeader)
		next.ServeHTTP(w, r)
	})
}

func TestApplication_FrameworkThatSkipsWorkIsCaught(t *testing.T) {
	show, list, create, wrapped := scenarios[1], scenarios[2], scenarios[3], scenarios[5]
	for _, test := range []struct {
		complaint string
		scenario  scenario
		cheat     framework
	}{
		{"status 404", show, tampering(func(r *http.Request) { r.URL.Path = "/nowhere" })},
		{"other JSON", list, tampering(func(r *http.Request) { r.URL.RawQuery = "page=2&limit=49" })},
		{"no CORS header", show, tampering(func(r *http.Request) { r.Header.Del("Origin") })},
		{"an unauthenticated client", show, tampering(func(r *http.Request) { r.Header = show.call.request().Header })},
		{"the invalid", list, tampering(func(r *http.Request) { r.URL = list.call.request().URL })},
		{"the invalid", create, tampering(func(r *http.Request) {
			valid := create.call.request()
			r.Body, r.ContentLength = valid.Body, valid.ContentLength
		})},
		{"no request id", show, rewired(func(w *wiring) { w.middleware = []httpMiddleware{droppingTheRequestID} })},
		{"logs 0 lines", show, rewired(func(w *wiring) { w.logger = zerolog.Nop() })},
		{"other fields", show, rewired(func(w *wiring) { w.logger = w.logger.With().Str("more", "").Logger() })},
		{"commits 0 times", show, rewired(func(w *wiring) { w.db = &database{articles: archive} })},
		{"runs 2 middlewares", wrapped, rewired(func(w *wiring) { w.middleware = w.middleware[1:] })},
		{"the table's", show, rewired(func(w *wiring) { w.routes = nil })},
	} {
		if _, err := test.scenario.enter(test.cheat, small); err == nil || !strings.Contains(err.Error(), test.complaint) {
			t.Errorf("got %v, want a complaint of %q", err, test.complaint)
		}
	}
}

// The timed loop reuses its request and discards the answers, so a fault there would go unseen.
func TestApplication_EveryTimedRequestSucceeds(t *testing.T) {
	for _, s := range scenarios {
		for _, f := range s.frameworks() {
			p := newProbe(f, small, s.middlewares)
			sent := s.caller(p.handler)()
			if got := strings.Count(p.log.String(), fmt.Sprintf(`"status":%d`, s.status)); got != sent {
				t.Errorf("%s: %s gives %d of %d requests their status", s.work, f.name, got, sent)
			}
		}
	}
}

func TestApplication_PeersRollBackAfterAnErrorOrAPanic(t *testing.T) {
	db := new(database)
	if _, err := transact(db, nil, func(c *controller) (*article, error) { return c.Show(1) }); !errors.Is(err, errNoArticle) {
		t.Errorf("got %v, want the action's error", err)
	}
	func() {
		defer func() { _ = recover() }()
		_, _ = transact(db, nil, func(*controller) (*article, error) { panic("broken") })
	}()
	if commits, rollbacks := db.commits.Load(), db.rollbacks.Load(); commits != 0 || rollbacks != 2 {
		t.Errorf("got %d commits and %d rollbacks, want two rollbacks", commits, rollbacks)
	}
}

func TestApplication_ApplicationReportHasEveryRow(t *testing.T) {
	var out strings.Builder
	r := report{&out, stopwatch{rounds: 1, workers: 1}}
	if err := r.run([]string{"application"}, nil); err != nil {
		t.Fatal(err)
	}
	for _, s := range scenarios {
		if !strings.Contains(out.String(), "| "+s.work+" |") || strings.Contains(out.String(), "refuses") {
			t.Errorf("the report lacks %q:\n%s", s.work, &out)
		}
	}
}

func TestApplication_RefusalIsNamedButSkippedWorkEndsTheReport(t *testing.T) {
	var out strings.Builder
	r, s := report{&out, stopwatch{rounds: 1, workers: 1}}, scenarios[0]
	s.peers = []framework{{"gin", func(wiring) http.Handler { panic("no room") }}}
	if err := r.compareFrameworks(s, small); err != nil || !strings.Contains(out.String(), "| refuses the table: no room |") {
		t.Errorf("got %v and %q", err, &out)
	}
	s.peers[0].build = func(wiring) http.Handler { return http.NotFoundHandler() }
	if err := r.compareFrameworks(s, small); err == nil {
		t.Error("it was let in")
	}
}

// BenchmarkApplication runs each framework in each scenario alone, which is what a profile needs.
func BenchmarkApplication(b *testing.B) {
	t, err := readTable("../../shared/routes/github-203.txt")
	if err != nil {
		t = generatedTable()
	}
	for _, s := range scenarios {
		for _, f := range s.frameworks() {
			// One slash in a name would put that row a level deeper than the others for -bench.
			b.Run(strings.ReplaceAll(s.work, "/", "")+"/"+f.name, func(b *testing.B) { benchmarkScenario(b, s, f, t) })
		}
	}
}

func benchmarkScenario(b *testing.B, s scenario, f framework, t table) {
	entry, err := s.enter(f, t)
	if err != nil {
		b.Fatal(err)
	}
	work := entry.start()()
	b.ReportAllocs()
	b.ResetTimer()
	for done := 0; done < b.N; {
		done += work()
	}
}
