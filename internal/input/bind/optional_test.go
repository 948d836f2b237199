package bind

import (
	"reflect"
	"testing"
)

type (
	markedOptional struct{ Value int }
	embedsMarked   struct{ markedOptional }
	// Optional has the name and the fields of engine.Optional, and nothing else of it.
	Optional[T any] struct {
		Value      T
		Sent, Null bool
	}
)

func (markedOptional) isMarked() {}

func TestIsOptional_GoesByInterfaceAndNotByName(t *testing.T) {
	engines := OptionalInterface
	t.Cleanup(func() { OptionalInterface = engines })
	OptionalInterface = reflect.TypeFor[interface{ isMarked() }]()
	for typ, want := range map[reflect.Type]bool{
		reflect.TypeFor[markedOptional](): true,
		reflect.TypeFor[embedsMarked]():   false,
		reflect.TypeFor[Optional[int]]():  false,
	} {
		if got := isOptional(typ); got != want {
			t.Errorf("%v: got %t, want %t", typ, got, want)
		}
	}
}
