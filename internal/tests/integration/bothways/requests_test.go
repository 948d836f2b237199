package bothways

import (
	"context"
	"reflect"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/container"
)

func TestBothWays_Results(t *testing.T) {
	compare(t, declareResults, cases{
		"GET /pointer/7":            `response 200 {"ID":7}`,
		"GET /pointer/0":            "response 200 null",
		"GET /any/nil":              "response 200 null",
		"GET /any/typed-nil":        "response 200 null",
		"GET /any/nil-slice":        "response 200 []",
		"GET /any/text":             "response 200 text",
		"GET /any/bytes":            "response 200 bytes",
		"GET /any/false":            "response 200 false",
		"GET /any/true":             "response 200 true",
		"GET /any/reader":           "response 200 read",
		"GET /any/rows":             "response 200 [1,2]",
		"GET /any/error":            "request failed: as a value",
		"GET /http-error/200":       "response 200 fine",
		"GET /http-error/409":       "response 409",
		"GET /error/nil":            "response 200 \n",
		"GET /error/plain":          "plain failure",
		"GET /error/typed-nil":      "a nil *bothways.fault was returned as an error",
		"GET /error/nil-http-error": "a nil *engine.HTTPError was returned as an error",
		"GET /reader/text":          "response 200 read",
		"GET /reader/stringer":      "response 200 read",
		"GET /reader/nil":           "response 200 \n",
		"GET /reader/typed-nil":     "response 200 \n",
		"GET /rows/two":             `{"ID":2}`,
		"GET /rows/nil":             "response 200 []",
		"GET /failing-rows":         "no rows today",
		"GET /named/3":              `response 200 {"ID":3}`,
		"GET /bool/true":            "response 200 passed on",
		"GET /bool/false":           "response 200 \n",
		"GET /leave/panic":          "boom",
		"GET /leave/panic-error":    "wrapped: EOF",
		"GET /leave/abort":          "the goroutine ends with: net/http: abort Handler",
		"GET /leave/goexit":         "the goroutine ends with: <nil>",
	})
}

func TestBothWays_Arguments(t *testing.T) {
	compare(t, declareArguments, cases{
		`POST /value {"title":"Go"}`:   "response 200 shop Go",
		`POST /pointer {"title":"Go"}`: "response 200 Go",
		"GET /optional":                "absent: true",
		"GET /optional/2":              "absent: false",
		"GET /many/1/two/3.5/true":     "<nil> 1 two 3.5 true <nil>-two-GET-shop",
	})
}

func TestBothWays_Services(t *testing.T) {
	for name, declare := range map[string]func(*flight.Engine, *trace){
		"singleton": declareSingletons,
		"scoped":    declareScoped,
		"transient": declareTransients,
	} {
		t.Run(name, func(t *testing.T) {
			compare(t, declare, cases{
				"GET /injected": "<nil> *bothways.english bothways.french *bothways.english bothways.french <nil> bothways.clock bothways.tags 12 [a b]",
				"GET /resolved": "<nil> *bothways.english *bothways.english bothways.french <nil> bothways.clock bothways.tags",
			})
		})
	}
}

func TestBothWays_Override(t *testing.T) {
	compare(t, declareOverride, cases{"GET /resolved": "<nil> *bothways.english bothways.french bothways.french"})
}

func TestBothWays_Lists(t *testing.T) {
	compare(t, declareLists, cases{
		"GET /list": "0 options, items: *bothways.english bothways.french bothways.french bothways.french <nil>",
	})
}

func TestBothWays_Finish(t *testing.T) {
	compare(t, declareFinish, cases{
		"GET /ok/ok/ok":        "work finishes with: <nil>",
		"GET /nil/ok/ok":       "response 200 done",
		"GET /error/ok/ok":     "response 500",
		"GET /panic/ok/ok":     "response 500",
		"GET /ok/error/ok":     "could not build *bothways.fragile: it failed",
		"GET /ok/typed-nil/ok": "could not build *bothways.fragile: a fault",
		"GET /ok/panic/ok":     "boom",
		"GET /ok/goexit/ok":    "work finishes with: the request's goroutine exited",
		"GET /ok/ok/error":     "work finishes with: it failed",
		"GET /ok/ok/panic":     "work finishes with: panic: boom",
		"GET /ok/ok/goexit":    "work finishes with: the request's goroutine exited",
	})
}

func TestBothWays_Controllers(t *testing.T) {
	compare(t, declareControllers, cases{
		"GET /articles":               `response 200 [{"ID":1}]`,
		"GET /articles/2":             `response 200 {"ID":2}`,
		"GET /notes/3":                "response 200 note 3",
		"GET /showers/4":              "response 200 note 4",
		"GET /bounds/5":               "response 200 note 5",
		"GET /nils/5":                 "response 500",
		"GET /expression/6":           `response 200 {"ID":6}`,
		"GET /interface-expression/7": "response 200 note 7",
		"GET /method-value/8":         "response 200 note 8",
	})
	compare(t, declareActions, cases{
		"GET /p/1":  `response 200 {"ID":1}`,
		"GET /post": `response 200 [{"ID":1}]`,
	})
}

func TestBothWays_Hooks(t *testing.T) {
	compare(t, declareHooks, cases{
		"GET /any/text":              "X-After:[ran]",
		"GET /any/nil":               "filtered <nil>",
		"GET /any/typed-nil":         "filtered *bothways.article",
		"GET /any/text?closed":       "response 403",
		"GET /any/text?refused":      "response 403",
		"GET /any/text?before=error": "it failed",
		"GET /any/text?before=panic": "boom",
		"GET /any/text?late":         "response 409",
		"GET /missing":               "nothing here",
	})
}

func TestBothWays_Listeners(t *testing.T) {
	for request, want := range (cases{
		"GET /publish/ok":     "listener is called",
		"GET /publish/error":  "it failed",
		"GET /publish/panic":  "boom",
		"GET /publish/goexit": "a listener failed: its goroutine exited",
		"GET /greet":          "listener of bonjour is called",
	}) {
		t.Run(request, func(t *testing.T) { compareRequests(t, declareListeners, want, request) })
	}
}

func TestBothWays_Worker(t *testing.T) {
	compareRequests(t, declareWorker, "it failed")
}

func TestBothWays_FailingStart(t *testing.T) {
	for how, want := range map[string]string{
		"error":     "could not build *bothways.fragile: it failed",
		"typed-nil": "could not build *bothways.fragile: a fault",
		"panic":     "boom",
		"goexit":    "the goroutine ends with",
	} {
		t.Run(how, func(t *testing.T) { compareRequests(t, failingStart(how), want) })
	}
}

func TestBothWays_Mistakes(t *testing.T) {
	typed, reflected := runBothWays(func(trace *trace) { serve(trace, declareMistakes, nil) })
	for _, want := range []string{"*bothways.fragile", "has results that cannot be used", "is variadic"} {
		expectSame(t, typed, reflected, want)
	}
}

func TestBothWays_GetReturnsTheExactType(t *testing.T) {
	for _, lifetime := range []container.Lifetime{container.Singleton, container.Scoped, container.Transient} {
		typed, reflected := runBothWays(func(trace *trace) {
			c := container.New()
			c.Provide(container.Singleton, trace)
			c.Provide(lifetime, providers...)
			for _, service := range c.Services() {
				expectExactType(t, trace, service)
			}
		})
		expectSame(t, typed, reflected, "newClock is called "+byTypedCall)
	}
}

// bareHost lets a container build scoped services that need nothing of a request.
type bareHost struct{}

func (bareHost) Context() context.Context { return context.Background() }

func (bareHost) Supply(t reflect.Type) reflect.Value { return reflect.Zero(t) }

func expectExactType(t *testing.T, trace *trace, service *container.Service) {
	t.Helper()
	value, err := service.Get(&container.Scope{}, bareHost{})
	if err != nil {
		t.Fatal(err)
	}
	if value.Type() != service.Type() {
		t.Errorf("got a %s, want a %s", value.Type(), service.Type())
	}
	trace.printf("%s holds a %T", value.Type(), value.Interface())
}
