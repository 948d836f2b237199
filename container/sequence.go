package container

// A Sequence flattens the dependency graph of one function into a list of steps, so that a request runs a loop
// instead of walking the graph. Each step makes one value, and refers to the earlier steps that made its
// arguments. For func(*Orders), where NewOrders takes a *sql.Tx and BeginTx takes a *sql.DB, the steps are:
//
//	0: get the singleton *sql.DB
//	1: BeginTx(values[0])
//	2: NewOrders(values[1])
//
// The list is made on first use, and again after the container changes. The order is decided in order.go.

import (
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"
)

// A Sequence builds the services that one function takes, and all that those need, in one pass.
// Guards come first, and a service with a finish function comes as late as it can.
type Sequence struct {
	container   *Container
	guards      []Ref
	hasReceiver bool
	wanted      []*Service
	last        atomic.Pointer[steps]
}

// steps is a sequence as it was planned for one generation of the container.
type steps struct {
	generation uint64
	list       []step
	results    []int // the indexes in list of the wanted services
}

// step makes one value from those of earlier steps.
type step struct {
	argument
	plan     *plan    // See node.plan.
	consumer *Service // See node.consumer.
	// from has, for each argument of the constructor, the index of the step that makes it, or -1 if the host supplies it.
	from []int
}

// Sequence returns the sequence for a function that takes the given services. For a method, the receiver counts as
// the first of them; otherwise receiver is nil. The guards are the services to build before all others.
func (c *Container) Sequence(guards []Ref, receiver *Service, services ...*Service) *Sequence {
	if receiver != nil {
		services = slices.Concat([]*Service{receiver}, services)
	}
	q := &Sequence{container: c, guards: guards, hasReceiver: receiver != nil, wanted: services}
	shared, _ := c.sequences.LoadOrStore(q.key(), q)
	return shared.(*Sequence)
}

// key returns a string that is the same for equal sequences. Routes share equal sequences, which keeps the plans
// of a large route table in the processor's cache.
func (q *Sequence) key() string {
	key := fmt.Append(nil, q.hasReceiver)
	for _, service := range q.wanted {
		key = fmt.Appendf(key, " %p", service)
	}
	for _, guard := range q.guards {
		key = fmt.Appendf(key, ",%p", guard.typ)
	}
	return string(key)
}

// Services returns the per-request services of the sequence, in the order in which they are built.
func (q *Sequence) Services() (services []*Service) {
	for _, step := range q.steps().list {
		if step.plan != nil {
			services = append(services, step.service)
		}
	}
	return services
}

// Build stores an instance of each service at the corresponding index of instances. It stops at the first error.
// The scope and the host are as for [Service.Get]. Unlike with Get, an instance of an interface type may have its
// dynamic type.
func (q *Sequence) Build(scope *Scope, host Host, instances []reflect.Value) error {
	r := newResolution(scope, host)
	return q.steps().run(&r, instances)
}

// steps returns the current steps, and plans them again if the container has changed.
func (q *Sequence) steps() *steps {
	if s := q.last.Load(); s != nil && s.generation == q.container.generation.Load() {
		return s
	}
	s := q.plan()
	q.last.Store(s)
	return s
}

// arguments returns the wanted services with those that read input last, and the services of the guards. A
// receiver stays first. The caller must hold Container.mu.
func (q *Sequence) arguments() (arguments []argument, guards []*Service) {
	c := q.container
	for i, s := range q.wanted {
		arguments = append(arguments, argument{position: i, t: s.typ, service: s.current()})
	}
	if q.hasReceiver {
		c.sortInputsLast(arguments[1:])
	} else {
		c.sortInputsLast(arguments)
	}
	for _, ref := range q.guards {
		if ref.typ != nil && c.winner(ref.typ) != nil {
			guards = append(guards, c.winner(ref.typ))
		}
	}
	return arguments, guards
}

func (q *Sequence) plan() *steps {
	c := q.container
	c.mu.Lock()
	defer c.mu.Unlock()
	order, results := c.sort(q.arguments())
	planned := &steps{generation: c.generation.Load()}
	index := map[*node]int{nil: -1}
	indexesOf := func(nodes []*node) (indexes []int) {
		for _, n := range nodes {
			indexes = append(indexes, index[n])
		}
		return indexes
	}
	for i, n := range order {
		index[n] = i
		planned.list = append(planned.list, step{argument: n.argument, plan: n.plan, from: indexesOf(n.needs), consumer: n.consumer})
	}
	planned.results = indexesOf(results)
	return planned
}

// run runs each step in turn, and copies the wanted values to instances.
func (s *steps) run(r *resolution, instances []reflect.Value) (err error) {
	var few [12]reflect.Value // This keeps the usual list off the heap.
	values := slices.Grow(few[:0], len(s.list))[:len(s.list)]
	stopper, _ := r.host.(stoppingHost)
	checkpoint := 0
	if stopper != nil {
		checkpoint = stopper.Checkpoint()
	}
	for i := range s.list {
		step := &s.list[i]
		values[i], err = step.run(r, values)
		if err != nil {
			return err
		}
		if stopper != nil && step.plan != nil {
			if err := stopper.Proceed(checkpoint); err != nil {
				return err
			}
		}
	}
	for i, at := range s.results {
		instances[i] = values[at]
	}
	return nil
}

func (s *step) run(r *resolution, values []reflect.Value) (reflect.Value, error) {
	switch {
	case s.consumer != nil && r.scope != nil && r.scope.has(s.consumer):
		return reflect.Value{}, nil // The scope already has the consumer, so nothing will read this value.
	case s.plan == nil:
		return r.value(&s.argument)
	case s.plan.lifetime == Transient:
		instance, _, err := s.construct(r, values)
		return instance, err
	case r.scope == nil:
		return reflect.Value{}, s.service.outsideRequest()
	}
	return r.scope.get(s, r, values)
}

// construct calls the constructor of a per-request service. It asks the host for scope types only now, so that
// they reflect what the other arguments' constructors have done, such as replacing the context.
func (s *step) construct(r *resolution, values []reflect.Value) (instance reflect.Value, finish func(error) error, err error) {
	service := s.service
	if host, ok := r.host.(observingHost); ok {
		if after := host.BeforeConstructor(service.needs, service.hasFinish); after != nil {
			defer after()
		}
	}
	var few [6]reflect.Value
	args := few[:0]
	for position, at := range s.from {
		switch t := service.needs[position]; {
		case at >= 0:
			args = append(args, values[at])
		case r.host == nil:
			return reflect.Value{}, nil, service.needsRequest(t)
		default:
			args = append(args, r.host.Supply(t))
		}
	}
	return service.call(s.plan, args)
}
