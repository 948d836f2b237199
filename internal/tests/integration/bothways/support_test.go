package bothways

import (
	"context"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/calling/invoke"
)

// No test here may run in parallel, because invoke.WithoutTypedCalls holds for the whole process.

// runBothWays returns the traces of two runs. Plans are made lazily, so all of the second run is without typed calls.
func runBothWays(run func(*trace)) (typed, reflected string) {
	var first, second strings.Builder
	run(&trace{out: &first})
	invoke.WithoutTypedCalls(func() { run(&trace{out: &second}) })
	return first.String(), second.String()
}

// expectSame checks that each side has taken only its own way, and that the traces differ in nothing else.
// The wanted text shows that the run did what the case is about.
func expectSame(t *testing.T, typed, reflected, want string) {
	t.Helper()
	calls := strings.Count(typed, " is called ")
	if strings.Count(typed, byTypedCall) != calls || strings.Count(reflected, byReflect) != calls {
		t.Errorf("a call took the wrong way.\nWith typed calls:\n%s\nWith reflect:\n%s", typed, reflected)
	}
	if strings.ReplaceAll(typed, byTypedCall, byReflect) != reflected {
		t.Errorf("the traces differ.\nWith typed calls:\n%s\nWith reflect:\n%s", typed, reflected)
	}
	if !strings.Contains(typed, want) {
		t.Errorf("the trace lacks %q:\n%s", want, typed)
	}
}

// cases maps a request, "METHOD target [JSON]", to a part of its trace.
type cases map[string]string

// compare gives each case an application of its own. A second request meets what the first has left in caches and pools.
func compare(t *testing.T, declare func(*flight.Engine, *trace), all cases) {
	t.Helper()
	for request, want := range all {
		t.Run(request, func(t *testing.T) { compareRequests(t, declare, want, request, request) })
	}
}

func compareRequests(t *testing.T, declare func(*flight.Engine, *trace), want string, requests ...string) {
	t.Helper()
	typed, reflected := runBothWays(func(trace *trace) { serve(trace, declare, requests) })
	expectSame(t, typed, reflected, want)
	if !strings.Contains(typed, byTypedCall) {
		t.Errorf("nothing was called:\n%s", typed)
	}
}

// serve writes the responses last, so that their place in the trace does not depend on when listeners run.
func serve(t *trace, declare func(*flight.Engine, *trace), requests []string) {
	app := newApp(t, declare)
	isBuilt := false
	contain(t, func() {
		err := app.Build()
		t.printf("build: %v", err)
		isBuilt = err == nil
	})
	if !isBuilt {
		return
	}
	var responses []*httptest.ResponseRecorder
	for _, request := range requests {
		responses = append(responses, send(t, app, request))
	}
	t.printf("shutdown: %v", app.Shutdown(context.Background()))
	for _, response := range responses {
		t.printf("response %d %s", response.Code, strings.TrimSpace(response.Body.String()))
		t.printf("headers %v", response.Result().Header)
	}
}

func send(t *trace, app *flight.Engine, request string) *httptest.ResponseRecorder {
	method, rest, _ := strings.Cut(request, " ")
	target, body, _ := strings.Cut(rest, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	response := httptest.NewRecorder()
	contain(t, func() { app.ServeHTTP(response, r) })
	return response
}

// contain runs a function on a goroutine of its own, as a server does, and notes a panic or a runtime.Goexit.
func contain(t *trace, run func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		hasReturned := false
		defer func() {
			if !hasReturned {
				t.printf("the goroutine ends with: %v", recover())
			}
		}()
		run()
		hasReturned = true
	}()
	<-done
}
