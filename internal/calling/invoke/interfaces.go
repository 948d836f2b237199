package invoke

// When reflect passes a concrete value to an interface parameter, it compares the methods of the two types on
// every call. It skips that work for a value that already has the interface type. Only code that names the
// interface at compile time can make such a value cheaply, so packages register their interfaces with
// RegisterInterface.

import (
	"reflect"
	"sync"
)

// boxes maps each registered interface type T to box[T].
var boxes sync.Map

// RegisterInterface speeds up calls by reflect that pass a T. It does nothing unless T is an interface.
func RegisterInterface[T any]() {
	if t := reflect.TypeFor[T](); t.Kind() == reflect.Interface {
		boxes.Store(t, box[T])
	}
}

// box converts value to the interface type T. It returns a value that is already of an interface type unchanged.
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
