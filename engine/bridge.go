package engine

import (
	"context"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"sync"

	"github.com/flight/flight/internal/wire"
)

// A bridge runs net/http middleware between two Handlers.
//
// Such middleware may replace the writer and the request, call next on another goroutine, and
// return without waiting for it. So what lies behind it gets a Context of its own, copied
// before the middleware starts, and the request's state is never used for another request.
// What runs before the middleware is called the near side, and what runs behind it the far side.
type bridge struct {
	build func() http.Handler // once, for all routes: the way on travels in the request's context
}

var httpHandlerType = reflect.TypeFor[http.Handler]()

// isPlainMiddleware also accepts named types, and results such as http.HandlerFunc.
func isPlainMiddleware(t reflect.Type) bool {
	return t.NumIn() == 1 && t.NumOut() == 1 && t.In(0) == httpHandlerType && t.Out(0).Implements(httpHandlerType)
}

func newBridge(middleware reflect.Value) *bridge {
	b := &bridge{}
	b.build = sync.OnceValue(func() http.Handler {
		built := middleware.Call([]reflect.Value{reflect.ValueOf(http.HandlerFunc(b.arrive))})[0].Interface()
		if isNil(built) {
			return nil
		}
		return built.(http.Handler)
	})
	return b
}

// crossing is one request's way over a bridge.
type crossing struct {
	next   Handler
	start  Context
	nest   func(http.ResponseWriter) *wire.Response
	writes int // of the near side's response, before the middleware

	mu      sync.Mutex
	running int
	end     *Context // the far side's, once it has returned
	err     error
}

func (b *bridge) wrap(next Handler) Handler {
	middleware := b.build()
	if middleware == nil {
		return nil
	}
	return func(c *Context) (err error) {
		request := c.plainRequest()
		c.use().escaped.Store(true)
		trip := &crossing{next: next, start: *c, nest: c.response.Nest(), writes: c.response.Writes()}
		request = request.WithContext(context.WithValue(request.Context(), b, trip))
		defer func() { err = trip.comeBack(c, request) }() // also if the middleware panics, for its uploads
		middleware.ServeHTTP(c.response, request)
		return nil
	}
}

// arrive is the handler that the middleware wraps.
func (b *bridge) arrive(w http.ResponseWriter, r *http.Request) {
	trip, ok := r.Context().Value(b).(*crossing)
	if !ok {
		panic("flight: a middleware replaced the request's context by one that is not derived from it")
	}
	c, err := trip.setOut(), errCutShort
	defer func() { trip.land(c, err) }() // also if the goroutine exits, or the middleware's writer panics
	leave := c.takeOver(r, trip.start.request.Context())
	defer leave()
	if w == http.ResponseWriter(c.response) {
		err = c.catch(trip.next)
		return
	}
	c.response = trip.nest(w)
	err = c.answerInside(c.catch(trip.next))
}

// setOut gives the far side its Context.
func (trip *crossing) setOut() *Context {
	trip.mu.Lock()
	defer trip.mu.Unlock()
	trip.running++
	far := trip.start
	far.behindBridge = true
	return &far
}

// land keeps the far side's outcome for comeBack.
func (trip *crossing) land(far *Context, err error) {
	trip.mu.Lock()
	defer trip.mu.Unlock()
	trip.running--
	trip.end, trip.err = far, err
}

// takeOver adopts the request that the middleware has passed on.
//
// Middleware such as http.TimeoutHandler cancels its context as it returns, which would roll back
// a transaction just before its finish function commits it. So cancellation gets through only while
// the far side runs.
func (c *Context) takeOver(r *http.Request, outer context.Context) (leave func()) {
	c.request, c.received, c.copies = r, r, []*http.Request{r}
	inner := r.Context()
	if inner.Done() == outer.Done() {
		return c.removeUploads
	}
	detached := context.WithoutCancel(inner)
	if deadline, ok := inner.Deadline(); ok {
		var release context.CancelFunc
		detached, release = context.WithDeadline(detached, deadline)
		c.atEnd(release)
	}
	detached, cancel := context.WithCancel(detached)
	c.atEnd(cancel)
	c.SetContext(detached)
	stop := context.AfterFunc(inner, func() {
		if !errors.Is(inner.Err(), context.DeadlineExceeded) {
			cancel()
		}
	})
	return func() {
		stop()
		c.removeUploads()
	}
}

// comeBack hands the far side's outcome to the near side's Context.
func (trip *crossing) comeBack(c *Context, lent *http.Request) error {
	trip.mu.Lock()
	defer trip.mu.Unlock()
	if trip.running > 0 {
		c.state.abandoned.Store(true)
		if c.response.Writes() == trip.writes {
			return errAbandoned // nobody has answered, and silence would leave as 200
		}
		return nil
	}
	c.copies = append(slices.Clip(c.copies), lent)
	if trip.end == nil {
		return nil
	}
	c.passed = trip.end.passed
	if trip.end.endpoint != c.endpoint {
		c.forgetPathValues()
		c.match, c.ruleParams = trip.end.match, trip.end.ruleParams
		c.arriveAt(trip.end.endpoint)
	}
	if answered, ok := errors.AsType[*answeredError](trip.err); ok && trip.end.response != c.response && answered.restore == nil {
		answered.restore = c.response.SetAside()
	}
	return trip.err
}
