// Package inject calls functions whose arguments are chosen by their types, such as handlers and listeners.
//
// At start-up, [New] looks at a function's signature and picks a source for each argument. At run time,
// [Plan.Call] reads those sources and calls the function. The type parameter C is what the sources read from: a
// request, or a run of a background job. A [Site] says which sources are available. For example, in
//
//	func(ctx context.Context, id int, in NewComment, db *sql.DB) (*Comment, error)
//
// db is a service, id comes from the path, in is bound from the client's input, and ctx is a part of C.
//
// Whatever their positions, arguments are filled in this order: services, path values, inputs, the parts of C, and
// those from [Site.Last]. The parts of C come late because a service's constructor may change them.
package inject

import (
	"errors"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/invoke"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
)

// Source returns one argument.
type Source[C any] func(C) (reflect.Value, error)

// Site says where arguments can come from, for the functions at one place in a program, such as one route.
type Site[C any] struct {
	// Services is the container in which services are looked up.
	Services *container.Container
	// Need is called with each service that a function takes. It returns an error if the service cannot be used
	// here.
	Need func(*container.Service) error
	// Guards are built before the other services.
	Guards []container.Ref
	// Scope returns the scope and the host for building services. It is called only if one of them is per-request.
	Scope func(C) (*container.Scope, container.Host)
	// Supply returns the source of a part of C, or nil for a type that it does not know.
	Supply func(reflect.Type) (Source[C], error)
	// Bind is like Supply, for types that are read from the client's input. It is tried last, and returns an error
	// for any type that it cannot bind.
	Bind func(reflect.Type) (Source[C], error)
	// Last, if set, is like Supply, for arguments that must be filled only after all others have succeeded.
	Last func(reflect.Type) Source[C]
	// First, if set, is the source of the first argument, whatever its type.
	First Source[C]
	// Path fills the scalar arguments.
	Path Path[C]
}

// Scalars returns the number of a function's arguments that would be filled from the path.
func (s Site[C]) Scalars(function Func[C]) (count int) {
	for _, t := range function.In {
		if _, isService := s.Services.Lookup(t); !isService && scalar.ParserFor(t, s.Path.Zone) != nil {
			count++
		}
	}
	return count
}

// Plan is a function, with a source for each argument.
type Plan[C any] struct {
	// Result is the type of the result other than an error, or nil.
	Result reflect.Type
	// PathTypes are the types of the arguments that are filled from the path, by the value's name.
	PathTypes map[string]reflect.Type

	// Services builds the services that the function takes, and its receiver. It is nil if there are none.
	Services *container.Sequence

	function         invoke.Func
	count            int           // the number of arguments, of which a receiver is the first
	servicePositions []int         // the position of each argument that Services builds
	arguments        []argument[C] // the other arguments, in the order in which they are filled
	// scope is nil unless a service is per-request.
	scope func(C) (*container.Scope, container.Host)
}

type argument[C any] struct {
	position int
	source   Source[C]
}

// New plans the calls of a function. Its errors start with the function's name.
func New[C any](function Func[C], site Site[C]) (*Plan[C], error) {
	plan := &Plan[C]{}
	argumentsErr := plan.planArguments(function, site)
	resultsErr := plan.planResults(function)
	var errs []error
	for _, err := range diag.Split(errors.Join(argumentsErr, resultsErr)) {
		errs = append(errs, diag.Errorf("%s %w", function.Name, err))
	}
	return plan, errors.Join(errs...)
}

// planArguments picks a source for each argument. The first kind that accepts the type wins: a part of C, a
// service, a type from Site.Last, a scalar from the path, or else an input.
func (p *Plan[C]) planArguments(function Func[C], site Site[C]) error {
	if function.variadic {
		return diag.Errorf("is variadic.").Fix("Give it a fixed list of arguments.")
	}
	var errs []error
	var scalars []scalarArgument
	var services []*container.Service
	var inputs, parts, last []argument[C]
	if function.receiver != nil {
		p.count, p.servicePositions = 1, []int{0}
	}
	for i, t := range function.In {
		position := p.count
		p.count++
		if i == 0 && site.First != nil {
			parts = append(parts, argument[C]{position, site.First})
			continue
		}
		source, err := site.Supply(t)
		if source != nil || err != nil {
			parts = append(parts, argument[C]{position, source})
		} else if service, ok := site.Services.Lookup(t); ok {
			services = append(services, service)
			p.servicePositions = append(p.servicePositions, position)
			err = site.Need(service)
		} else if site.Last != nil && site.Last(t) != nil {
			last = append(last, argument[C]{position, site.Last(t)})
		} else if parse := scalar.ParserFor(t, site.Path.Zone); parse != nil {
			scalars = append(scalars, scalarArgument{position, t, parse})
		} else {
			source, err = site.Bind(t)
			inputs = append(inputs, argument[C]{position, source})
		}
		errs = append(errs, err)
	}
	p.planServices(site, function.receiver, services)
	fromPath, err := site.Path.plan(scalars)
	if len(fromPath) > 0 {
		p.PathTypes = map[string]reflect.Type{}
		for i, name := range slices.Concat(site.Path.Required, site.Path.Optional)[:len(scalars)] {
			p.PathTypes[name] = scalars[i].t
		}
	}
	p.arguments = slices.Concat(fromPath, inputs, parts, last)
	return errors.Join(append(errs, err)...)
}

func (p *Plan[C]) planServices(site Site[C], receiver *container.Service, services []*container.Service) {
	if len(p.servicePositions) == 0 {
		return
	}
	p.Services = site.Services.Sequence(site.Guards, receiver, services...)
	isPerRequest := func(s *container.Service) bool { return s != nil && s.PerRequest() }
	if isPerRequest(receiver) || slices.ContainsFunc(services, isPerRequest) {
		p.scope = site.Scope
	}
}

var errorType = reflect.TypeFor[error]()

func (p *Plan[C]) planResults(function Func[C]) error {
	results := function.out
	returnsError := len(results) > 0 && isError(results[len(results)-1])
	if returnsError {
		results = results[:len(results)-1]
	}
	if len(results) > 1 || len(results) == 1 && isError(results[0]) {
		return diag.Errorf("has results that cannot be used.").Fix("Return at most one value, and then an error if you wish. For a status, use c.Status or the route's Status.")
	}
	if len(results) == 1 {
		p.Result = results[0]
	}
	if function.value.IsValid() { // A missing method is planned too, so that all mistakes are reported.
		p.function = invoke.New(function.value, p.count, returnsError)
	}
	return nil
}

// isError reports whether t is an error type that can be nil. Pointers count, so that a function may declare its
// error as a *HTTPError.
func isError(t reflect.Type) bool {
	return t.Implements(errorType) && (t.Kind() == reflect.Interface || t.Kind() == reflect.Pointer)
}

// Call fills the arguments, runs ready if it is not nil, and calls the function.
// The result is the zero Value for a function that has none.
func (p *Plan[C]) Call(c C, ready func(C) error) (_ reflect.Value, err error) {
	var few [6]reflect.Value // This keeps the usual argument list off the heap.
	values := slices.Grow(few[:0], p.count)[:p.count]
	if p.Services != nil {
		if err := p.buildServices(c, values); err != nil {
			return reflect.Value{}, err
		}
	}
	for _, arg := range p.arguments {
		values[arg.position], err = arg.source(c)
		if err != nil {
			return reflect.Value{}, err
		}
	}
	if ready != nil {
		if err := ready(c); err != nil {
			return reflect.Value{}, err
		}
	}
	result, _, err := p.function.Call(values)
	return result, err
}

func (p *Plan[C]) buildServices(c C, values []reflect.Value) error {
	var scope *container.Scope
	var host container.Host
	if p.scope != nil {
		scope, host = p.scope(c)
	}
	var few [7]reflect.Value
	instances := slices.Grow(few[:0], len(p.servicePositions))[:len(p.servicePositions)]
	if err := p.Services.Build(scope, host, instances); err != nil {
		return err
	}
	for i, position := range p.servicePositions {
		values[position] = instances[i]
	}
	return nil
}
