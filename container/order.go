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
// Services with a finish function keep their order among themselves under both rules.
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
	// isLeaf says that the value needs nothing of the request, so the sequence does not look into it.
	isLeaf bool
}

func (n *node) hasFinish() bool { return !n.isLeaf && n.service != nil && n.service.hasFinish }

// sorter lists nodes in the natural order.
type sorter struct {
	order  []*node
	scoped map[*Service]*node
}

// visit adds an argument after all that it needs. A scoped service is added once, and a transient at each use.
func (s *sorter) visit(arg argument, consumer *Service) *node {
	if known := s.scoped[arg.service]; known != nil {
		return known
	}
	n := &node{argument: arg, consumer: consumer}
	var p *plan
	if arg.service != nil {
		p = arg.service.lockedPlan()
		n.isLeaf = !p.perRequest || p.fault != nil
		if p.lifetime == Singleton {
			n.consumer = nil // It costs less to get than to skip.
		}
	}
	if p != nil && !n.isLeaf {
		if p.lifetime == Scoped {
			s.scoped[arg.service], n.consumer, consumer = n, nil, arg.service
		}
		n.needs = make([]*node, len(p.arguments))
		for _, need := range p.arguments {
			if !need.isSupplied {
				n.needs[need.position] = s.visit(need, consumer)
			}
		}
	}
	s.order = append(s.order, n)
	return n
}

// guardsFirst applies the first rule.
func (c *Container) guardsFirst(order []*node) []*node {
	isEarly := map[*node]bool{}
	hasEarlyFinish := false
	for _, n := range slices.Backward(order) {
		if !isEarly[n] && !c.isGuard(n.service) && (!hasEarlyFinish || !n.hasFinish()) {
			continue
		}
		isEarly[n] = true
		hasEarlyFinish = hasEarlyFinish || n.hasFinish()
		for _, need := range n.needs {
			isEarly[need] = true
		}
	}
	early := slices.DeleteFunc(slices.Clone(order), func(n *node) bool { return !isEarly[n] })
	return append(early, slices.DeleteFunc(order, func(n *node) bool { return isEarly[n] })...)
}

func (c *Container) isGuard(s *Service) bool {
	return s != nil && slices.Contains(c.guards, s.typ) && c.winner(s.typ) == s
}

// finishersLast applies the second rule.
func (c *Container) finishersLast(order []*node) (sorted []*node) {
	var waiting []*node
	for _, n := range order {
		if n.hasFinish() && c.mayWait(n.service) {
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

// mayWait reports false for a constructor that sees the request itself, since it may refuse it or change its context.
func (c *Container) mayWait(s *Service) bool {
	return !c.isGuard(s) && !slices.ContainsFunc(s.needs, func(t reflect.Type) bool {
		return c.isFilled(t) || c.isScopeType(t) && t != reflect.TypeFor[context.Context]() && !t.Implements(emitterType)
	})
}

// emitterType is what takes the events of a request. It shows nothing of that request.
var emitterType = reflect.TypeFor[interface{ Emit(any) }]()
