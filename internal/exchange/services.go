package exchange

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"reflect"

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
	return []reflect.Type{api.ContextType(), contextType, writerType, requestType}
}

// Part gives the source of one of PartTypes, or nil for any other type.
func Part(api API, t reflect.Type) Source {
	switch t {
	case api.ContextType():
		return func(x *Exchange) (reflect.Value, error) { return x.program.API.Context(x), nil }
	case contextType:
		return func(x *Exchange) (reflect.Value, error) { return reflect.ValueOf(x.Context()), nil }
	case writerType:
		return func(x *Exchange) (reflect.Value, error) { return reflect.ValueOf(x.response), nil }
	case requestType:
		return func(x *Exchange) (reflect.Value, error) { return reflect.ValueOf(x.lendRequest()), nil }
	}
	return nil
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
	if part := Part(x.program.API, t); part != nil {
		return part(x)
	}
	service, err := LookUp(x.program.Services, t)
	if err != nil {
		return reflect.Value{}, err
	}
	return x.service(service)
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
	servers := x.program.Servers
	servers.Enter()
	defer servers.Leave()
	return plan.Call(x, ready)
}

func (x *Exchange) service(service *container.Service) (reflect.Value, error) {
	if x.isLate && service.PerRequest() {
		return reflect.Value{}, fmt.Errorf("%s cannot be used: %w", service.Type(), errAbandoned)
	}
	x.end.use()
	if (x.mayEndEarly() || x.end.findOuter() != nil) && service.PerRequest() && x.building() == nil {
		defer x.endConstruction(x.beginConstruction())
	}
	dropped := x.dropped
	value, err := service.Get(&x.end.scope, (*host)(x))
	if x.dropped != dropped && x.dropped != nil {
		x.dropped.inConstructor = true
	}
	return value, err
}

// construction stands while scoped services are built under a context that middleware may cancel.
// Meanwhile the exchange shows another request, whose context lasts until the finish functions have run.
type construction struct {
	standsFor, request *http.Request
	body               io.ReadCloser
}

func (x *Exchange) building() *construction {
	if c := x.shared.construction.Load(); c != nil && c.standsFor == x.request {
		return c
	}
	return nil
}

func (x *Exchange) beginConstruction() *construction {
	c := &construction{standsFor: x.request, request: x.request.WithContext(x.serviceContext()), body: x.request.Body}
	x.shared.construction.Store(c)
	return c
}

// endConstruction hands on what a constructor has done with the body.
func (x *Exchange) endConstruction(c *construction) {
	x.shared.construction.CompareAndSwap(c, nil)
	if r := c.request; r.Form != nil && x.request.Form == nil || r.MultipartForm != nil && x.request.MultipartForm == nil {
		x.request.Form, x.request.PostForm, x.request.MultipartForm = r.Form, r.PostForm, r.MultipartForm
	}
	if reflect.ValueOf(c.request.Body).Comparable() && c.request.Body != c.body {
		x.request.Body = c.request.Body
	}
}

// lendRequest is PlainRequest for an argument, which may be a constructor's.
func (x *Exchange) lendRequest() *http.Request {
	c := x.building()
	if c == nil {
		return x.PlainRequest()
	}
	if !x.hasPathValues {
		c.standsFor = x.PlainRequest()
		c.request = c.standsFor.WithContext(c.request.Context())
	}
	return c.request
}

// host is an Exchange as the container sees it.
type host Exchange

func (h *host) Context() context.Context { return h.request.Context() }

func (h *host) Supply(t reflect.Type) reflect.Value {
	value, _ := Part(h.program.API, t)((*Exchange)(h)) // a part of the request is always there
	return value
}

// BeforeFinishable waits for the body, so that a slow client holds no transaction open.
func (h *host) BeforeFinishable() {
	if !h.end.hasFinishers.Swap(true) {
		(*Exchange)(h).readBodyAhead()
	}
}
