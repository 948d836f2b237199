package compile_test

import (
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

// growing lists the ways in which an application can be large. Each function declares n of something.
var growing = []struct {
	name    string
	declare func(app *flight.Engine, n int)
}{
	{"SingletonChain", func(app *flight.Engine, n int) { chain(app, app.Provide, n) }},
	{"TransientChain", func(app *flight.Engine, n int) { chain(app, app.ProvideTransient, n) }},
	{"ScopedChain", func(app *flight.Engine, n int) { chain(app, app.ProvideScoped, n) }},
	{"GuardedChain", func(app *flight.Engine, n int) {
		app.ProvideScoped(func() *visitor { return nil })
		app.Use(func(*visitor) {})
		app.RequireGuard(flight.Of[*visitor]())
		chain(app, app.ProvideScoped, n)
	}},
	{"ChainWithRoutes", func(app *flight.Engine, n int) {
		chain(app, app.Provide, n)
		for i := range n {
			app.Get(fmt.Sprint("/r", i), function([]reflect.Type{serviceType(i)}))
		}
	}},
	{"WideGraph", func(app *flight.Engine, n int) {
		app.Provide(constructor(0))
		for i := 1; i < n; i++ {
			app.Provide(constructor(i, i/2, i/3, i/5))
			app.Get(fmt.Sprint("/r", i), function([]reflect.Type{serviceType(i)}))
		}
	}},
	{"OnError", groups(func(g *flight.Router) { g.OnError(func(*flight.Context, error) {}) })},
	{"NotFound", groups(func(g *flight.Router) { g.NotFound(func(*flight.Context) string { return "" }) })},
	{"MapError", groups(func(g *flight.Router) { g.MapError(func(err error) error { return err }) })},
	{"CORS", groups(func(g *flight.Router) { g.CORS(cors.Options{AllowedOrigins: []string{"https://a.example"}}) })},
	{"OnErrorAtOnePrefix", func(app *flight.Engine, n int) {
		for i := range n {
			app.Group("/api", func(g *flight.Router) {
				g.OnError(func(*flight.Context, error) {})
				g.Get(fmt.Sprint("/r", i), ok)
			})
		}
	}},
	{"RegexpWithPrefix", siblings("/items/@id:k%d-[a-z]+[0-9]+")},
	{"RegexpWithSuffix", siblings("/items/@id:[a-z]+-[0-9]+-v%d")},
	{"RegexpWithChoice", siblings("/items/@id:(?:[a-z]+x%[1]d|y%[1]d-[0-9]+)z+")},
	{"RegexpAfterText", siblings("/items/k%d-@id:[0-9]+")},
}

type visitor struct{}

// serviceType returns a type of its own for each number.
func serviceType(i int) reflect.Type {
	field := reflect.StructField{Name: fmt.Sprint("S", i), Type: reflect.TypeFor[int]()}
	return reflect.PointerTo(reflect.StructOf([]reflect.StructField{field}))
}

func function(in []reflect.Type, out ...reflect.Type) any {
	return reflect.MakeFunc(reflect.FuncOf(in, out, false), func([]reflect.Value) (results []reflect.Value) {
		for _, t := range out {
			results = append(results, reflect.New(t.Elem()))
		}
		return results
	}).Interface()
}

func constructor(i int, needs ...int) any {
	var in []reflect.Type
	for _, need := range needs {
		in = append(in, serviceType(need))
	}
	return function(in, serviceType(i))
}

// chain provides services that each need the one before, and a route that takes the last.
func chain(app *flight.Engine, provide func(...any), n int) {
	provide(constructor(0))
	for i := 1; i < n; i++ {
		provide(constructor(i, i-1))
	}
	app.Get("/", function([]reflect.Type{serviceType(n - 1)}))
}

func groups(set func(*flight.Router)) func(*flight.Engine, int) {
	return func(app *flight.Engine, n int) {
		for i := range n {
			app.Group(fmt.Sprint("/g", i), func(g *flight.Router) {
				set(g)
				g.Get("/", ok)
			})
		}
	}
}

func siblings(format string) func(*flight.Engine, int) {
	return func(app *flight.Engine, n int) {
		for i := range n {
			app.Get(fmt.Sprintf(format, i), ok)
		}
	}
}

func start(tb testing.TB, declare func(*flight.Engine, int), n int) *flight.Engine {
	app, _ := newApp()
	declare(app, n)
	err := app.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return app
}

// BenchmarkGrowth starts applications of two sizes. The ratio of their best times is 10 if growth is linear.
func BenchmarkGrowth(b *testing.B) {
	for _, kind := range growing {
		b.Run(kind.name, func(b *testing.B) {
			timed := func(n int) float64 {
				runtime.GC()
				began := time.Now()
				// Both sizes build as much in all, and keep it, so that the garbage collector treats them alike.
				apps := make([]*flight.Engine, 3000/n)
				for i := range apps {
					apps[i] = start(b, kind.declare, n)
				}
				return time.Since(began).Seconds() * 1000 / float64(len(apps))
			}
			small, large := timed(300), timed(3000)
			for b.Loop() {
				small = min(small, timed(300))
				large = min(large, timed(3000))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small, "ms/300")
			b.ReportMetric(large, "ms/3000")
			b.ReportMetric(large/small, "ratio")
		})
	}
}

func TestGrowth_MemoryIsLinear(t *testing.T) {
	for _, kind := range growing {
		allocated := func(n int) uint64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			start(t, kind.declare, n)
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		small, large := allocated(50), allocated(500)
		if large > 20*small {
			t.Errorf("%s: ten times as many took %d times the memory", kind.name, large/small)
		}
	}
}
