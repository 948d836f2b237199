package exchange

import (
	"context"
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/call"
)

// Source gives one argument of a handler.
type Source = call.Source[*Exchange]

var (
	contextType = reflect.TypeFor[context.Context]()
	writerType  = reflect.TypeFor[http.ResponseWriter]()
	requestType = reflect.TypeFor[*http.Request]()
)

// PartTypes are the parts of a request that handlers and scoped constructors can ask for.
func PartTypes(api API) []reflect.Type {
	return []reflect.Type{api.ContextType(), contextType, writerType, requestType, api.EventsType()}
}

// Part gives the source of one of PartTypes, or nil for any other type.
func Part(api API, t reflect.Type) Source {
	if !slices.Contains(PartTypes(api), t) {
		return nil
	}
	return func(x *Exchange) (reflect.Value, error) { return x.part(t), nil }
}

// part gives the value of one of PartTypes.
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

// ServiceSource gives the source of a service.
func ServiceSource(service *container.Service) Source {
	if service.Lifetime() == container.Singleton {
		return func(*Exchange) (reflect.Value, error) { return service.Get(nil, nil) }
	}
	return func(x *Exchange) (reflect.Value, error) { return x.service(service) }
}

// Resolve gives a part of the request, or a service.
func (x *Exchange) Resolve(t reflect.Type) (reflect.Value, error) {
	if service, ok := x.program.Services.Lookup(t); ok {
		return x.service(service)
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

// call keeps Shutdown from stopping the services that the function is given.
func (x *Exchange) call(plan *call.Plan[*Exchange], ready func(*Exchange) error) (reflect.Value, error) {
	if x.isLate || x.isIdle() { // else the request does so already
		servers := x.program.Servers
		servers.Enter()
		defer servers.Leave()
	}
	return plan.Call(x, ready)
}

func (x *Exchange) service(service *container.Service) (reflect.Value, error) {
	if x.isLate && service.PerRequest() {
		return reflect.Value{}, fmt.Errorf("%s cannot be used: %w", service.Type(), errAbandoned)
	}
	x.blame(droppedByCaller)
	writes := x.response.Writes()
	value, err := service.Get(&x.lifecycle().scope, (*host)(x))
	x.blame(droppedByConstructor)
	if err == nil && x.endpoint.IsGuarded && x.response.Writes() != writes {
		err = errAnswered
	}
	return value, err
}

// host is an Exchange as the container sees it.
type host Exchange

func (h *host) Context() context.Context { return h.request.Context() }

func (h *host) Supply(t reflect.Type) reflect.Value {
	return (*Exchange)(h).part(t)
}
