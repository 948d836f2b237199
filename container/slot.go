package container

// Each type has a slot, which holds every declaration made for that type. One of them, the winner, provides the
// type. The winner is chosen by the kind of declaration, so an override works whether it comes before or after the
// provider.
//
// A caller may already hold a *Service that later loses. Each loser therefore points to the winner through its
// successor field, which Service.current follows.
//
// Everything in this file runs with Container.mu held.

import (
	"cmp"
	"reflect"
	"slices"

	typetostring "github.com/samber/go-type-to-string"
)

// slot holds the declarations of one type. Each slice is in order of declaration.
type slot struct {
	typ       reflect.Type
	name      string // do's name for typ
	overrides []*Service
	provided  []*Service // More than one is a mistake, which Check reports.
	lists     []*Service // Each holds one item more than the one before.
	foreign   *Service   // the service registered directly with do, or nil
	adopted   []*Service
	fallback  *Service // the service from Default, or nil
	lookedUp  bool     // whether Lookup has been asked for typ
}

// slot returns the slot of t, and creates it if necessary.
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
	return cmp.Or(sl.original(), sl.fallback)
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

// madeBy returns the provided or adopted service that has r's constructor, or nil.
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
	c.refresh(sl)
}

// forget undoes the declaration c.declared[index].
func (c *Container) forget(index int) {
	s := c.declared[index]
	sl := c.slot(s.typ)
	if s.role == overriding && sl.foreign != nil {
		return // The service that this replaced is gone from do, so there is nothing to go back to.
	}
	list := sl.listFor(s.role)
	*list = slices.DeleteFunc(*list, func(other *Service) bool { return other == s })
	c.declared = slices.Delete(c.declared, index, index+1)
	c.refresh(sl)
}

// refresh must follow every change to a slot. It clears the cached results, points the slot's losers at its
// winner, so that a *Service returned earlier follows later declarations, and brings do up to date.
func (c *Container) refresh(sl *slot) {
	c.seen.Delete(sl.typ)
	c.answers = nil
	if winner := sl.winner(); winner != nil {
		winner.successor.Store(nil)
		for _, s := range slices.Concat(sl.overrides, sl.provided, sl.lists, []*Service{sl.foreign, sl.fallback}, sl.adopted) {
			if s == nil || s == winner {
				continue
			}
			if s.role == adopted && winner.role != overriding && !s.sameConstructor(winner.recipe) {
				// The caller of Adopt asked for this very constructor, so only an override replaces it.
				s.successor.Store(nil)
			} else {
				s.successor.Store(winner)
			}
		}
	}
	c.publish(sl, false)
}
