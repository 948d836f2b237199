package container

import (
	"cmp"
	"reflect"
	"slices"

	typetostring "github.com/samber/go-type-to-string"
)

// slot holds the declarations of one type, each kind in order. Everything in this file runs under Container.mu.
type slot struct {
	typ       reflect.Type
	name      string // do's name for typ
	overrides []*Service
	provided  []*Service // more than one is a mistake
	lists     []*Service // each holds one item more than the one before
	foreign   *Service
	adopted   []*Service
	standIn   *Service // from Default
	lookedUp  bool
}

func (c *Container) slot(t reflect.Type) *slot {
	if known := c.slots[t]; known != nil {
		return known
	}
	fresh := &slot{typ: t, name: typetostring.GetReflectType(t)}
	c.slots[t] = fresh
	c.slotOrder = append(c.slotOrder, fresh)
	c.attachForeign(fresh)
	return fresh
}

// winner returns the service that provides t, or nil.
func (c *Container) winner(t reflect.Type) *Service {
	if c.isScopeType(t) {
		return nil
	}
	return c.slot(t).winner()
}

func (sl *slot) winner() *Service {
	if len(sl.overrides) > 0 {
		return sl.overrides[len(sl.overrides)-1]
	}
	return cmp.Or(sl.original(), sl.standIn)
}

// original returns the service that provides the type when there is no override, or nil.
func (sl *slot) original() *Service {
	switch {
	case len(sl.provided) > 0:
		return sl.provided[0]
	case len(sl.lists) > 0:
		return sl.lists[len(sl.lists)-1]
	case sl.foreign != nil:
		return sl.foreign
	case len(sl.adopted) > 0:
		return sl.adopted[0]
	}
	return nil
}

func (sl *slot) madeBy(r recipe) *Service {
	for _, s := range slices.Concat(sl.provided, sl.adopted) {
		if s.sameConstructor(r) {
			return s
		}
	}
	return nil
}

func (sl *slot) listFor(role role) *[]*Service {
	switch role {
	case overriding:
		return &sl.overrides
	case listing:
		return &sl.lists
	case adopted:
		return &sl.adopted
	}
	return &sl.provided
}

func (c *Container) declare(s *Service) {
	sl := c.slot(s.typ)
	list := sl.listFor(s.role)
	*list = append(*list, s)
	c.declared = append(c.declared, s)
	c.settle(sl)
}

func (c *Container) forget(index int) {
	s := c.declared[index]
	sl := c.slot(s.typ)
	if s.role == overriding && sl.foreign != nil {
		return // do has dropped the service that this replaced, so there is nothing to go back to
	}
	list := sl.listFor(s.role)
	*list = slices.DeleteFunc(*list, func(other *Service) bool { return other == s })
	c.declared = slices.Delete(c.declared, index, index+1)
	c.settle(sl)
}

// settle points the slot's losers at its winner, so that a *Service handed out earlier follows later declarations.
func (c *Container) settle(sl *slot) {
	c.seen.Delete(sl.typ)
	c.answers = nil
	if winner := sl.winner(); winner != nil {
		winner.successor.Store(nil)
		for _, s := range slices.Concat(sl.overrides, sl.provided, sl.lists, []*Service{sl.foreign, sl.standIn}, sl.adopted) {
			if s == nil || s == winner {
				continue
			}
			if s.role == adopted && winner.role != overriding && !s.sameConstructor(winner.recipe) {
				s.successor.Store(nil) // private: whoever adopted it asked for this very constructor
			} else {
				s.successor.Store(winner)
			}
		}
	}
	c.publish(sl, false)
}
