package engine_test

import (
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
)

// inGoroutine returns middleware that runs next on another goroutine, and returns when that ends or leave is
// closed. It answers with status, unless that is 0.
func inGoroutine(leave <-chan struct{}, status int) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			done := make(chan struct{})
			go func() {
				defer close(done)
				next.ServeHTTP(httptest.NewRecorder(), r)
			}()
			select {
			case <-done:
			case <-leave:
			}
			if status != 0 {
				w.WriteHeader(status)
			}
		})
	}
}

func TestAbandon_FailsUnlessMiddlewareAnswersSuccess(t *testing.T) {
	for written, want := range map[int]int{0: 500, 202: 202} {
		app, begun, release := newApp(), make(chan struct{}), make(chan struct{})
		events := provideTx(app, nil)
		app.Get("/", func(*tx) { close(begun); <-release }).Use(inGoroutine(begun, written))
		ask(t, app, "GET /").status(want)
		equal(t, "events while the handler runs", events.take(), "")
		close(release)
		stopsInTime(t, app)
		equal(t, "events", events.take(), "rollback")
	}
}

func TestAbandon_GoexitOnAnotherGoroutineFails(t *testing.T) {
	app := newApp()
	events := provideTx(app, nil)
	app.Get("/", func(*tx) { runtime.Goexit() }).Use(inGoroutine(nil, 200))
	ask(t, app, "GET /").status(500)
	equal(t, "events", events.take(), "rollback")
}

func TestAbandon_LeavesOuterPathValuesAlone(t *testing.T) {
	for _, path := range []string{"/pass/1", "/mount/1/2"} {
		synctest.Test(t, func(t *testing.T) {
			app, inner, ended := newApp(), newApp(), make(chan struct{})
			last := func(*http.Request) { close(ended) }
			app.Use(func(next http.Handler) http.Handler {
				return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					next.ServeHTTP(w, r)
					receive(t, ended)
					equal(t, path+": id", r.PathValue("id"), "1")
				})
			}, timeLimit(time.Nanosecond))
			// The sleep ends only once the timeout middleware has returned, and its goroutine has blocked.
			afterTimeout := func(c *engine.Context) { <-c.Context().Done(); time.Sleep(10 * time.Millisecond) }
			app.Get("/pass/@id", func(c *engine.Context) bool { afterTimeout(c); return true })
			app.Get("/pass/@other", last)
			inner.Get("/@id", last)
			app.Mount("/mount/@id", inner).Use(afterTimeout)
			ask(t, app, "GET "+path)
		})
	}
}

func TestUpdate_MountedAndOuterEngineConcurrently(t *testing.T) {
	app, inner := newApp(), newApp()
	app.Mount("/inner", inner)
	must(t, app.Build())
	var updates sync.WaitGroup
	for _, each := range []*engine.Engine{app, inner} {
		updates.Go(func() {
			for i := range 20 {
				equal(t, "error", each.Update(func(r *engine.Router) { r.Get("/"+strconv.Itoa(i), says("new")) }), nil)
			}
		})
	}
	updates.Wait()
	ask(t, app, "GET /inner/19").is(200, "new")
}
