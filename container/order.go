package container

// The order of construction. A sequence starts from the natural order: depth first, by argument, with whatever
// reads the client's input last, so that an unauthenticated client gets 401 rather than 404 or 422.
// Two rules then change it:
//
//  1. Guards move to the front, with all that they need.
//  2. A service with a finish function, such as a transaction, moves to just before the first service that
//     needs it, or else to the end. Others that use the same pool then never wait for a second connection.
//
// For func(*sql.Tx, *Project, *User), where *User is a guard, that makes *User, *Project, *sql.Tx.
// Services with a finish function keep their order among themselves under both rules. One that sees the request
// may refuse it or change its context, so the second rule leaves it in place, and no guard that is written after it overtakes it.
//
// Everything in this file runs under Container.mu.

import (
	"context"
	"reflect"
	"slices"
)

// node is one value that a sequence makes: a service, or an input that the host fills.
type node struct {
	argument
	needs []*node // By the position of the constructor's argument. A part of the request has nil.
	// consumer is the scoped service for which a transient or an input is made, or nil.
	consumer *Service
	// plan is nil for an input, and for a service that needs nothing of the request, which the sequence does not look into.
	plan    *plan
	isGuard bool
}

func (n *node) hasFinish() bool { return n.plan != nil && n.service.hasFinish }

// sorter lists nodes depth first.
type sorter struct {
	guards    []*Service
	asWritten bool // Those that read the client's input keep their places.
	order     []*node
	scoped    map[*Service]*node
}

// visitAll returns a node for each argument, by position.
func (s *sorter) visitAll(arguments []argument, consumer *Service) []*node {
	if s.asWritten {
		arguments = slices.SortedFunc(slices.Values(arguments), func(a, b argument) int { return a.position - b.position })
	}
	nodes := make([]*node, len(arguments))
	for _, arg := range arguments {
		if !arg.isSupplied {
			nodes[arg.position] = s.visit(arg, consumer)
		}
	}
	return nodes
}

// visit adds an argument after all that it needs. A scoped service is added once, and a transient at each use.
func (s *sorter) visit(arg argument, consumer *Service) *node {
	if known := s.scoped[arg.service]; known != nil {
		return known
	}
	n := &node{argument: arg, consumer: consumer, isGuard: slices.Contains(s.guards, arg.service)}
	if arg.service != nil {
		p := arg.service.lockedPlan()
		if p.lifetime != Transient {
			n.consumer, consumer = nil, arg.service
		}
		if p.perRequest && p.fault == nil {
			n.plan, n.needs = p, s.visitAll(p.arguments, consumer)
		}
		if p.lifetime == Scoped {
			s.scoped[arg.service] = n
		}
	}
	s.order = append(s.order, n)
	return n
}

// sort returns the nodes in the order of construction, and those of the arguments by position.
func (c *Container) sort(arguments []argument, guards []*Service) (order, wanted []*node) {
	natural := sorter{guards: guards, scoped: map[*Service]*node{}}
	wanted = natural.visitAll(arguments, nil)
	order = natural.order
	if slices.ContainsFunc(order, func(n *node) bool { return n.isGuard }) {
		order = guardsFirst(order, c.aheadOfGuards(arguments, guards))
	}
	return c.finishersLast(order), wanted
}

// aheadOfGuards returns the services with a finish function that see the request, and are written before the first guard.
func (c *Container) aheadOfGuards(arguments []argument, guards []*Service) (ahead []*Service) {
	written := sorter{guards: guards, asWritten: true, scoped: map[*Service]*node{}}
	written.visitAll(arguments, nil)
	for _, n := range written.order {
		if n.isGuard {
			break
		}
		if n.hasFinish() && slices.ContainsFunc(n.service.needs, c.showsRequest) {
			ahead = append(ahead, n.service)
		}
	}
	return ahead
}

// guardsFirst applies the first rule. The services in ahead move to the front with the guards.
func guardsFirst(order []*node, ahead []*Service) []*node {
	isEarly := map[*node]bool{}
	hasEarlyFinish := false
	for _, n := range slices.Backward(order) {
		if isEarly[n] || n.isGuard || slices.Contains(ahead, n.service) || hasEarlyFinish && n.hasFinish() {
			isEarly[n] = true
			hasEarlyFinish = hasEarlyFinish || n.hasFinish()
			for _, need := range n.needs {
				isEarly[need] = true
			}
		}
	}
	early := slices.DeleteFunc(slices.Clone(order), func(n *node) bool { return !isEarly[n] })
	return append(early, slices.DeleteFunc(order, func(n *node) bool { return isEarly[n] })...)
}

// finishersLast applies the second rule.
func (c *Container) finishersLast(order []*node) (sorted []*node) {
	var waiting []*node
	for _, n := range order {
		if n.hasFinish() && c.mayWait(n) {
			waiting = append(waiting, n)
			continue
		}
		due := len(waiting)
		for !n.hasFinish() && due > 0 && !slices.Contains(n.needs, waiting[due-1]) {
			due--
		}
		sorted = append(append(sorted, waiting[:due]...), n)
		waiting = waiting[due:]
	}
	return append(sorted, waiting...)
}

func (c *Container) mayWait(n *node) bool {
	needs := n.service.needs
	return !n.isGuard && !slices.ContainsFunc(needs, c.showsRequest) && !slices.ContainsFunc(needs, c.isFilled)
}

// showsRequest reports whether a type is a part of the request other than its context and its events.
func (c *Container) showsRequest(t reflect.Type) bool {
	return c.isScopeType(t) && t != reflect.TypeFor[context.Context]() && !t.Implements(emitterType)
}

var emitterType = reflect.TypeFor[interface{ Emit(any) }]()
