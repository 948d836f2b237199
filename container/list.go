package container

// Into builds a list out of ordinary services, so that the graph needs no special case for lists.
//
// Each item is a service with its own lifetime, declared under a unique key type: [0]diag.Item[T] for the first
// item, [1]diag.Item[T] for the second, and so on. An item that is a Ref just uses the type that it refers to. The
// list is a transient []T whose constructor needs all those types. Each new item declares a longer list, which
// replaces the one before.

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Item is a provider together with the list to add it to. Make one with [Into].
type Item struct {
	element Binding
	key     reflect.Type
	list    recipe
}

// Into adds a constructor's result, a value or a [Ref] to the service []T, in the order of the calls.
func Into[T any](provider any) Item {
	list := recipe{typ: reflect.TypeFor[[]T](), name: "flight.Into", constructor: reflect.ValueOf(func(items ...T) []T { return items }), register: registerAs[[]T]}
	return Item{element: As[T](provider), key: reflect.TypeFor[diag.Item[T]](), list: list}
}

// declareItem declares an item, and a list that ends with it. The caller must hold c.mu.
func (c *Container) declareItem(lifetime Lifetime, item Item, source diag.Source) *diag.Error {
	element := item.element.typ
	var needs []reflect.Type
	if lists := c.slot(item.list.typ).lists; len(lists) > 0 {
		needs = slices.Clone(lists[len(lists)-1].needs)
	}
	var err *diag.Error
	if ref, isRef := item.element.provider.(Ref); isRef && ref.typ != nil {
		if !ref.typ.AssignableTo(element) {
			return notAssignable(recipe{name: "flight.Of", typ: ref.typ}, element)
		}
		needs = append(needs, ref.typ)
	} else {
		var r recipe
		r, err = readBinding(item.element)
		if err != nil {
			return err
		}
		r.typ = reflect.ArrayOf(len(needs), item.key)
		r.element = element
		r.register = nil
		s := &Service{container: c, role: provided, recipe: r, source: source}
		err = s.setLifetime(lifetime)
		needs = append(needs, r.typ)
		c.declare(s)
	}
	list := item.list
	list.needs = needs
	c.declare(&Service{container: c, role: listing, recipe: list, source: source, declaredLifetime: Transient})
	return err
}
