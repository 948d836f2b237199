package invoke

// When reflect passes a concrete value to an interface parameter, it compares the methods of the two types, at
// each call. A value that has the interface's own type is passed as it is. Only code that names the interface
// can make such a value cheaply, so packages name the interfaces that they know with [KnowInterface].

import (
	"reflect"
	"sync"
)

// boxes maps an interface type to its instance of box.
var boxes sync.Map

// KnowInterface speeds up calls by reflect that pass a T. It does nothing unless T is an interface.
func KnowInterface[T any]() {
	if t := reflect.TypeFor[T](); t.Kind() == reflect.Interface {
		boxes.Store(t, box[T])
	}
}

// box returns a value of type T, unless it is given an interface value already.
func box[T any](value reflect.Value) reflect.Value {
	if value.Kind() == reflect.Interface {
		return value
	}
	boxed := value.Interface().(T)
	return reflect.ValueOf(&boxed).Elem()
}

// boxing says that the argument at a position has a known interface type.
type boxing struct {
	position int
	box      func(reflect.Value) reflect.Value
}

func boxingsFor(function reflect.Type, arguments int) (boxings []boxing) {
	for position := range min(arguments, function.NumIn()) {
		if box, ok := boxes.Load(function.In(position)); ok {
			boxings = append(boxings, boxing{position, box.(func(reflect.Value) reflect.Value)})
		}
	}
	return boxings
}
