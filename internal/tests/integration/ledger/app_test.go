package ledger

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// The trigger makes a COMMIT take a while, and fail for a negative amount.
const schema = `
	CREATE TABLE entries (id int PRIMARY KEY, amount int NOT NULL);
	CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
		PERFORM pg_sleep(0.002);
		IF NEW.amount < 0 THEN RAISE EXCEPTION 'overdrawn'; END IF;
		RETURN NULL;
	END $$;
	CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON entries INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION at_commit()`

// A trial is one request: what is planned for it, and what has come of it.
type trial struct {
	id, route, amount int
	isUnauthenticated bool
	// At the point, if it has one, the client hangs up or else the request waits for its deadline.
	// Either happens the offset later, so that it may also fall into the next statement or into the commit.
	point   string
	hangsUp bool
	offset  time.Duration

	client       context.Context
	hangUp       func()
	returnedLate atomic.Bool // The handler has returned after its deadline.
	events       atomic.Int32
	status       int // It is 0 if the client got no complete answer.
}

var points = []string{"guard", "loader", "insert", "return", "return"}

func (tr *trial) meetsDeadline() bool { return tr.point != "" && !tr.hangsUp }

func (tr *trial) reach(ctx context.Context, point string) {
	deadline, hasDeadline := ctx.Deadline()
	switch {
	case tr.point != point:
	case tr.hangsUp:
		time.AfterFunc(tr.offset, tr.hangUp)
	case hasDeadline:
		time.Sleep(time.Until(deadline) - tr.offset)
	}
}

// shortLimit is the deadline of a trial that is to meet it. The others get patience.
const shortLimit = 60 * time.Millisecond

type (
	credentials struct {
		flight.Input
		Trial int `header:"X-Trial"`
	}
	accountKey struct {
		flight.Input
		Trial int `path:"id"`
	}
	user    struct{}
	account struct{ *trial }
	posted  struct{ *trial }
)

// ledger is the application. Its guard and its loader read from the pool, and its handlers write in a transaction.
type ledger struct {
	driver
	trials []*trial
}

// onPool makes a constructor that takes a context, an input and the driver's pool, and runs a statement there.
func onPool[Input, Service any](l *ledger, build func(context.Context, Input) (Service, error)) any {
	own := reflect.TypeOf(build)
	signature := reflect.FuncOf([]reflect.Type{own.In(0), own.In(1), reflect.TypeOf(l.pool)}, slices.Collect(own.Outs()), false)
	return reflect.MakeFunc(signature, func(args []reflect.Value) []reflect.Value { return reflect.ValueOf(build).Call(args[:2]) }).Interface()
}

func (l *ledger) authenticate(ctx context.Context, in credentials) (*user, error) {
	tr := l.trials[in.Trial]
	tr.reach(ctx, "guard")
	if err := l.exec(ctx, l.pool, "SELECT 1"); err != nil {
		return nil, err
	}
	if tr.isUnauthenticated {
		return nil, flight.Error(http.StatusUnauthorized, "")
	}
	return &user{}, nil
}

func (l *ledger) loadAccount(ctx context.Context, in accountKey) (*account, error) {
	tr := l.trials[in.Trial]
	if tr.isUnauthenticated {
		return nil, flight.Error(http.StatusNotFound, "") // Only the guard's answer may be seen.
	}
	tr.reach(ctx, "loader")
	return &account{tr}, l.exec(ctx, l.pool, "SELECT 1")
}

func (l *ledger) post(ctx context.Context, tr *account, tx any, events *flight.Events) error {
	tr.reach(ctx, "insert")
	if err := l.exec(ctx, tx, "INSERT INTO entries VALUES ($1, $2)", tr.id, tr.amount); err != nil {
		return err
	}
	events.Emit(posted{tr.trial})
	tr.reach(ctx, "return")
	deadline, hasDeadline := ctx.Deadline()
	tr.returnedLate.Store(hasDeadline && time.Now().After(deadline))
	return nil
}

// argumentOrders are all orders of a handler's five arguments.
var argumentOrders = permutations([]int{0, 1, 2, 3, 4})

func permutations(items []int) (all [][]int) {
	if len(items) == 0 {
		return [][]int{nil}
	}
	for i, first := range items {
		for _, rest := range permutations(slices.Concat(items[:i], items[i+1:])) {
			all = append(all, append([]int{first}, rest...))
		}
	}
	return all
}

// handler returns post with its arguments in an order, and with the user among them.
func (l *ledger) handler(order []int) any {
	types := []reflect.Type{
		reflect.TypeFor[context.Context](), reflect.TypeFor[*account](), l.txType(), reflect.TypeFor[*flight.Events](), reflect.TypeFor[*user](),
	}
	var in []reflect.Type
	for _, i := range order {
		in = append(in, types[i])
	}
	signature := reflect.FuncOf(in, []reflect.Type{reflect.TypeFor[error]()}, false)
	return reflect.MakeFunc(signature, func(args []reflect.Value) []reflect.Value {
		sorted := make([]reflect.Value, len(args))
		for position, i := range order {
			sorted[i] = args[position]
		}
		return reflect.ValueOf(l.post).Call(sorted[:4])
	}).Interface()
}

func newEngine() *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.StrictLevel = zerolog.Nop(), 2
	return app
}

// engine has each route twice. The second set, under /short, is for a position that gives it a Timeout.
func (l *ledger) engine() (app *flight.Engine, short *flight.Router) {
	app = newEngine()
	app.Provide(l.pool)
	app.ProvideScoped(l.begin, onPool(l, l.authenticate), onPool(l, l.loadAccount))
	app.RequireGuard(flight.Of[*user]())
	app.On(func(event posted) { event.events.Add(1) })
	short = app.Group("/short", nil)
	for i, order := range argumentOrders {
		pattern := fmt.Sprintf("/%d/@id", i)
		short.Post(pattern, l.handler(order)).Status(http.StatusCreated)
		app.Post(pattern, l.handler(order)).Status(http.StatusCreated)
	}
	return app, short
}

func (tr *trial) path() string {
	path := fmt.Sprintf("/%d/%d", tr.route, tr.id)
	if tr.meetsDeadline() {
		return "/short" + path
	}
	return path
}

func limitOf(r *http.Request) time.Duration {
	if strings.HasPrefix(r.URL.Path, "/short") {
		return shortLimit
	}
	return patience
}

func timeoutHandler(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.TimeoutHandler(next, limitOf(r), "").ServeHTTP(w, r)
	})
}

// statusAfterDeadline acts as chi's Timeout does.
func statusAfterDeadline(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), limitOf(r))
		defer cancel()
		next.ServeHTTP(w, r.WithContext(ctx))
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			w.WriteHeader(http.StatusGatewayTimeout)
		}
	})
}

func flightDeadline(next flight.Handler) flight.Handler {
	return func(c *flight.Context) error {
		ctx, cancel := context.WithTimeout(c.Context(), limitOf(c.Request()))
		defer cancel()
		c.SetContext(ctx)
		return next(c)
	}
}

// A position is a place for the timeout.
type position struct {
	place func(app *flight.Engine, short *flight.Router) http.Handler
	// hasWindow says that the timeout can be answered while the commit is under way, which the engine cannot see.
	hasWindow bool
}

func used(middleware any) position {
	return position{place: func(app *flight.Engine, _ *flight.Router) http.Handler { app.Use(middleware); return app }}
}

func nested(nest func(outer, app *flight.Engine), hasWindow bool) position {
	return position{hasWindow: hasWindow, place: func(app *flight.Engine, _ *flight.Router) http.Handler {
		outer := newEngine()
		nest(outer, app)
		return outer
	}}
}

var positions = map[string]position{
	"Timeout":           {place: func(app *flight.Engine, short *flight.Router) http.Handler { short.Timeout(shortLimit); return app }},
	"Flight middleware": used(flightDeadline),
	"chi in Use":        used(statusAfterDeadline),
	"chi around":        {place: func(app *flight.Engine, _ *flight.Router) http.Handler { return statusAfterDeadline(app) }},
	"stdlib in Use":     used(timeoutHandler),
	"stdlib around":     {place: func(app *flight.Engine, _ *flight.Router) http.Handler { return timeoutHandler(app) }, hasWindow: true},
	"stdlib outer Use":  nested(func(outer, app *flight.Engine) { outer.Use(timeoutHandler).Mount("/", app) }, false),
	"stdlib in Mount":   nested(func(outer, app *flight.Engine) { outer.Mount("/", timeoutHandler(app)) }, false),
	"stdlib in a route": nested(func(outer, app *flight.Engine) { outer.Post("/*", timeoutHandler(app)) }, true),
}
