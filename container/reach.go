package container

// Many checks ask whether a service reaches a service of some kind, such as one that reads the client's input. A
// service reaches itself and all that it depends on, directly or not. Searching afresh from each service of a
// chain would take quadratic time, so the answers are cached until a declaration changes.
//
// Everything in this file runs with Container.mu held.

import "slices"

// question says what kind of service a search looks for.
type question int

const (
	askNothing    question = iota // No service matches, so the search sees every cycle.
	askInput                      // A constructor takes an input that the host fills.
	askMissing                    // A constructor takes a type that nothing provides.
	askPerRequest                 // A service is scoped or takes a part of the request, and no singleton is on the way to it.
)

type query struct {
	question question
	service  *Service
}

func (c *Container) readsInput(s *Service) bool { return c.reaches(askInput, s) }
func (c *Container) perRequest(s *Service) bool { return c.reaches(askPerRequest, s) }

func (c *Container) reaches(q question, s *Service) bool {
	found, _ := c.search(q, s, visited{})
	return found
}

func (c *Container) reachesCycle(s *Service) bool {
	_, isFinal := c.search(askNothing, s, visited{})
	return !isFinal
}

// search answers a question depth first. A "no" is not final if the search met a cycle, because it then skipped
// services that were still being searched. Only final answers are cached.
func (c *Container) search(q question, s *Service, seen visited) (found, isFinal bool) {
	if known, ok := c.answers[query{q, s}]; ok || s == nil {
		return known, true
	}
	if !seen.first(s) {
		return false, false
	}
	found, next := c.examine(q, s)
	isFinal = true
	for i := 0; i < len(next) && !found; i++ {
		var isNextFinal bool
		found, isNextFinal = c.search(q, next[i], seen)
		isFinal = found || isFinal && isNextFinal
	}
	if isFinal {
		c.remember(query{q, s}, found)
	}
	return found, isFinal
}

func (c *Container) remember(q query, answer bool) {
	if c.answers == nil {
		c.answers = map[query]bool{}
	}
	c.answers[q] = answer
}

// examine reports whether s itself matches a question, and returns the services to search next.
func (c *Container) examine(q question, s *Service) (matches bool, next []*Service) {
	switch q {
	case askInput:
		matches = slices.ContainsFunc(s.needs, c.isFilled)
	case askMissing:
		matches = slices.ContainsFunc(s.needs, c.isMissing)
	case askPerRequest:
		lifetime, fixed := c.fixedLifetime(s)
		if fixed && lifetime != Transient {
			return lifetime == Scoped, nil
		}
		if !fixed && s.role == overriding {
			next = append(next, c.slot(s.typ).original())
		}
		matches = slices.ContainsFunc(s.needs, c.isFromRequest)
	}
	for _, need := range s.needs {
		next = append(next, c.winner(need))
	}
	return matches, next
}
