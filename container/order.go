package container

// This file decides the order in which a Sequence builds its services.
//
// It starts from the natural order: depth first, argument by argument, with whatever reads the client's input
// last. An unauthenticated client then gets 401 rather than 404 or 422. Two rules change that order:
//
//  1. Guards move to the front, with all that they need. A guard is a service that the caller
//     wants built first because it may reject the request, such as the current user.
//  2. A service with a finish function, such as a transaction, moves to just before the first service that
//     needs it, or else to the end. Other constructors that use the same pool then do not wait for a
//     second connection while the transaction holds one.
//
// For func(*sql.Tx, *Project, *User), where *User is a guard, the result is *User, *Project, *sql.Tx.
//
// There are two exceptions. Services with a finish function keep their order among themselves under both rules.
// And if such a service takes the request, it may reject the request or change its context. So the second rule
// leaves it in place, and a guard that is written after it does not move ahead of it.
//
// Everything in this file runs with Container.mu held.

import (
	"context"
	"reflect"
	"slices"
)

// node is one value that a sequence makes: a service, or an input that the host fills.
type node struct {
	argument
	// needs has a node for each argument of the constructor, by position. It is nil where the host supplies the argument.
	needs []*node
	// consumer is the scoped service for which a transient or an input is made, or nil.
	consumer *Service
	// plan is nil for an input, and for a service that needs nothing from the request. The sequence treats such a
	// service as one step, and does not list its dependencies.
	plan    *plan
	isGuard bool
}

func (n *node) hasFinish() bool { return n.plan != nil && n.service.hasFinish }

// sorter lists nodes depth first.
type sorter struct {
	guards    []*Service
	asWritten bool // whether to visit arguments by position, instead of inputs last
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
		if p.perRequest && p.err == nil {
			n.plan, n.needs = p, s.visitAll(p.arguments, consumer)
		}
		if p.lifetime == Scoped {
			s.scoped[arg.service] = n
		}
	}
	s.order = append(s.order, n)
	return n
}

// sort returns all nodes in the order of construction, and the nodes of the arguments by position.
func (c *Container) sort(arguments []argument, guards []*Service) (order, wanted []*node) {
	natural := sorter{guards: guards, scoped: map[*Service]*node{}}
	wanted = natural.visitAll(arguments, nil)
	order = natural.order
	if slices.ContainsFunc(order, func(n *node) bool { return n.isGuard }) {
		order = guardsFirst(order, c.aheadOfGuards(arguments, guards))
	}
	return c.finishersLast(order), wanted
}

// aheadOfGuards returns the services that guards must not overtake: those that have a finish function, take the
// request, and are written before the first guard.
func (c *Container) aheadOfGuards(arguments []argument, guards []*Service) (ahead []*Service) {
	written := sorter{guards: guards, asWritten: true, scoped: map[*Service]*node{}}
	written.visitAll(arguments, nil)
	for _, n := range written.order {
		if n.isGuard {
			break
		}
		if n.hasFinish() && slices.ContainsFunc(n.service.needs, c.exposesRequest) {
			ahead = append(ahead, n.service)
		}
	}
	return ahead
}

// guardsFirst applies the first rule. The services in ahead move to the front with the guards.
func guardsFirst(order []*node, ahead []*Service) []*node {
	isEarly := map[*node]bool{}
	hasEarlyFinish := false
	// Going backward visits each node before the nodes that it needs.
	for _, n := range slices.Backward(order) {
		precedesEarlyFinish := hasEarlyFinish && n.hasFinish() // Such services keep their order.
		if isEarly[n] || n.isGuard || slices.Contains(ahead, n.service) || precedesEarlyFinish {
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
	var postponed []*node
	for _, n := range order {
		if n.hasFinish() && c.canPostpone(n) {
			postponed = append(postponed, n)
			continue
		}
		// The nodes in postponed[:due] must come before n. That is all of them if n has a finish
		// function too, and otherwise all up to the last one that n needs.
		due := len(postponed)
		for !n.hasFinish() && due > 0 && !slices.Contains(n.needs, postponed[due-1]) {
			due--
		}
		sorted = append(sorted, postponed[:due]...)
		sorted = append(sorted, n)
		postponed = postponed[due:]
	}
	return append(sorted, postponed...)
}

// canPostpone reports whether the second rule may move n: it is not a guard, and takes neither the request nor an
// input.
func (c *Container) canPostpone(n *node) bool {
	needs := n.service.needs
	return !n.isGuard && !slices.ContainsFunc(needs, c.exposesRequest) && !slices.ContainsFunc(needs, c.isFilled)
}

// exposesRequest reports whether t is a scope type that lets a constructor see the request. All do, except the
// context and the emitter of events.
func (c *Container) exposesRequest(t reflect.Type) bool {
	return c.isScopeType(t) && t != reflect.TypeFor[context.Context]() && !t.Implements(emitterType)
}

var emitterType = reflect.TypeFor[interface{ Emit(any) }]()
