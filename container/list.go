package container

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// A list is a transient that needs its items, each of which is a service under a type of its own, with its own
// lifetime. So the graph knows nothing of lists. Each new item declares a longer list, which replaces the last.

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

// declareItem runs under mu.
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
		if r, err = readBinding(item.element); err != nil {
			return err
		}
		r.typ, r.element, r.register = reflect.ArrayOf(len(needs), item.key), element, nil
		s := &Service{container: c, role: provided, recipe: r, source: source}
		err, needs = s.setLifetime(lifetime), append(needs, r.typ)
		c.declare(s)
	}
	list := item.list
	list.needs = needs
	c.declare(&Service{container: c, role: listing, recipe: list, source: source, declaredLifetime: Transient})
	return err
}
