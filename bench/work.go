package main

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/flight/flight"
)

// side makes a contender, once it has been seen to answer rightly.
type side func(table) (contender, error)

// comparison puts Flight, which comes first, beside the fastest of the other sides.
type comparison struct {
	work  string
	sides []side
}

var comparisons = []comparison{
	{"Empty handler", []side{plain(ours), plain(ginRouter), plain(echoPeer)}},
	{"`[0-9]+` on every parameter", []side{numeric(router{"flight", flightWith("@%s:[0-9]+")}), numeric(router{"no constraints", ours.build})}},
	{"An injected service", []side{plain(router{"flight", injecting}), plain(chiPeer)}},
	{"Five wrapping middlewares", []side{plain(router{"flight", flightWrapped}), plain(router{"gin", ginWrapped})}},
	{"A small JSON reply", []side{replying("flight", flightJSON), replying("gin", ginJSON)}},
	{"A 404", []side{missing(ours), missing(ginRouter)}},
	{"Ten times the routes", []side{crowded, plain(router{"the table itself", ours.build})}},
}

func (r report) work(t table) error {
	r.pairHeading(fmt.Sprintf("Work: %s, %d routes", t.name, len(t.routes)))
	for _, c := range comparisons {
		if err := r.compareSides(c, t); err != nil {
			return err
		}
	}
	small, large := building(t), building(t.timesTen())
	costs := r.compare(large, small)
	r.row("Build with ten times the routes: time", "the table itself", times(ratio(costs[0].nanoseconds, costs[1].nanoseconds)), duration(costs[0]), duration(costs[1]), "")
	r.row("Build with ten times the routes: memory", "the table itself", times(ratio(costs[0].bytes, costs[1].bytes)), megabytes(costs[0]), megabytes(costs[1]), "")
	return nil
}

func (r report) compareSides(c comparison, t table) error {
	var contenders []contender
	var refusals error
	for i, enter := range c.sides {
		entry, err := enter(t)
		if err != nil && i == 0 {
			return fmt.Errorf("%s: %w", c.work, err)
		}
		refusals = errors.Join(refusals, err)
		if err == nil {
			contenders = append(contenders, entry)
		}
	}
	if len(contenders) < 2 {
		r.row(c.work, fmt.Sprintf("nobody: %q", refusals), "", "", "", "")
		return nil
	}
	r.pair(c.work, contenders...)
	return nil
}

func megabytes(c cost) string { return fmt.Sprintf("%.1f MB", median(c.bytes)/1e6) }

func plain(r router) side {
	return func(t table) (contender, error) { return enter(r, t, t, wordsAndNumbers) }
}

func numeric(r router) side {
	return func(t table) (contender, error) { return enter(r, t, t, numbers) }
}

func crowded(t table) (contender, error) { return enter(ours, t.timesTen(), t, wordsAndNumbers) }

func building(t table) contender {
	build := func() int { ours.build(t.routes, nil); return 1 }
	return contender{t.name, func() func() worker { return func() worker { return build } }}
}

type service struct{ hit *int }

func injecting(routes []route, hit *int) http.Handler {
	app := flight.New()
	app.Provide(func() *service { return &service{hit} })
	for i, r := range routes {
		app.Route(r.method+" "+r.path, pick(hit,
			func(s *service, _ *flight.Context) error { *s.hit = i; return nil },
			func(*service, *flight.Context) error { return nil }))
	}
	return built(app)
}

func flightWrapped(routes []route, hit *int) http.Handler {
	wrap := func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error { return next(c) }
	}
	return flightWith("@%s", wrap, wrap, wrap, wrap, wrap)(routes, hit)
}

func ginWrapped(routes []route, hit *int) http.Handler {
	wrap := func(c *gin.Context) { c.Next() }
	return buildGin(routes, hit, wrap, wrap, wrap, wrap, wrap)
}

type user struct {
	ID    int    `json:"id"`
	Name  string `json:"name"`
	Admin bool   `json:"admin"`
}

var someUser = &user{ID: 1296269, Name: "hello-world"}

const someUserJSON = `{"id":1296269,"name":"hello-world","admin":false}`

func flightJSON(routes []route) http.Handler {
	app := flight.New()
	for _, r := range routes {
		app.Route(r.method+" "+r.path, func(c *flight.Context) error { return c.JSON(http.StatusOK, someUser) })
	}
	return built(app)
}

func ginJSON(routes []route) http.Handler {
	app := newGin()
	for _, r := range routes {
		app.Handle(r.method, r.format(":%s"), func(c *gin.Context) { c.JSON(http.StatusOK, someUser) })
	}
	return app
}

func replying(name string, build func([]route) http.Handler) side {
	return func(t table) (entry contender, err error) {
		defer catchRefusal(&err)
		return answers(name, func() http.Handler { return build(t.routes) }, func() []request { return t.requests(wordsAndNumbers) }, http.StatusOK, someUserJSON)
	}
}

// missing asks for paths that go wrong at their end, and for paths that go wrong at their start, by turns.
func missing(r router) side {
	return func(t table) (entry contender, err error) {
		defer catchRefusal(&err)
		return answers(r.name, func() http.Handler { return r.build(t.routes, nil) }, func() []request {
			requests := t.requests(wordsAndNumbers)
			for i, req := range requests {
				req.Header.Set("Accept", "*/*")
				if i%2 == 0 {
					req.URL.Path += "/no/such/page/on/this/site"
				} else {
					req.URL.Path = "/missing" + req.URL.Path
				}
			}
			return requests
		}, http.StatusNotFound, "404")
	}
}
