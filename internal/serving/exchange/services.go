package exchange

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/calling/invoke"
)

// Source returns one argument of a handler.
type Source = inject.Source[*Exchange]

var (
	contextType = reflect.TypeFor[context.Context]()
	writerType  = reflect.TypeFor[http.ResponseWriter]()
	requestType = reflect.TypeFor[*http.Request]()
)

func init() {
	invoke.RegisterInterface[context.Context]()
	invoke.RegisterInterface[http.ResponseWriter]()
}

// PartTypes are the parts of a request that handlers and scoped constructors can ask for.
func PartTypes(api API) []reflect.Type {
	return []reflect.Type{api.ContextType(), contextType, writerType, requestType, api.EventsType()}
}

// Part returns the source of one of PartTypes, or nil for any other type.
func Part(api API, t reflect.Type) Source {
	if !slices.Contains(PartTypes(api), t) {
		return nil
	}
	return func(x *Exchange) (reflect.Value, error) { return x.part(t), nil }
}

// part returns the value of one of PartTypes.
func (x *Exchange) part(t reflect.Type) reflect.Value {
	switch api := x.program.API; t {
	case contextType:
		return reflect.ValueOf(x.Context())
	case requestType:
		x.PlainRequest()
		return reflect.ValueOf(x.Request())
	case writerType:
		return reflect.ValueOf(x.response)
	case api.ContextType():
		return api.Context(x)
	}
	return x.outbox().As(t)
}

// Resolve returns a part of the request, or a service.
func (x *Exchange) Resolve(t reflect.Type) (reflect.Value, error) {
	if service, ok := x.program.Services.Lookup(t); ok {
		hadSlogger := x.program.HasSlogger.Load()
		value, err := service.Get(x.Scope())
		if !hadSlogger && x.program.HasSlogger.Load() && t == reflect.TypeFor[*slog.Logger]() {
			x.carryLogFields() // This request is the first to need them.
		}
		return value, err
	}
	if slices.Contains(PartTypes(x.program.API), t) {
		return x.part(t), nil
	}
	_, err := LookUp(x.program.Services, t)
	return reflect.Value{}, err
}

// LookUp finds a service for Resolve.
func LookUp(services *container.Container, t reflect.Type) (*container.Service, error) {
	if service, ok := services.Lookup(t); ok {
		return service, nil
	}
	return nil, fmt.Errorf("flight.Resolve %w", services.Unprovided(t))
}

// call calls a function with injected arguments, and keeps Shutdown from stopping its services meanwhile.
func (x *Exchange) call(plan *inject.Plan[*Exchange], ready func(*Exchange) error) (reflect.Value, error) {
	if x.isLate || x.isIdle() { // Otherwise the running lifecycle does so already.
		servers := x.program.Servers
		servers.Enter()
		defer servers.Leave()
	}
	return plan.Call(x, ready)
}

// Scope returns what the container needs to build the request's services.
// A branch that starts after the commit gets a scope in which nothing can be built.
func (x *Exchange) Scope() (*container.Scope, container.Host) {
	if x.isLate {
		finished := new(container.Scope)
		_ = finished.Finish(nil) // It is empty.
		return finished, (*host)(x)
	}
	return &x.lifecycle().scope, (*host)(x)
}

// host is an Exchange as the container sees it.
type host Exchange

func (h *host) Context() context.Context { return h.request.Context() }

func (h *host) Supply(t reflect.Type) reflect.Value {
	return (*Exchange)(h).part(t)
}

// Checkpoint is called by the container before it builds some services. It passes the result to Proceed.
func (h *host) Checkpoint() int {
	if h.dropped != nil {
		h.dropped.inCaller = true
	}
	return h.response.Writes()
}

// Proceed is called by the container after each constructor. On a guarded route, a constructor that has written a
// response ends the request, as middleware does.
func (h *host) Proceed(checkpoint int) error {
	if h.dropped != nil && !h.dropped.inCaller {
		h.dropped.inConstructor = true
	}
	if h.endpoint.IsGuarded && h.response.Writes() != checkpoint {
		return errAnswered
	}
	return nil
}
