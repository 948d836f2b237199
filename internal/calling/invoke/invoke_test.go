package invoke

import (
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"
)

type (
	numbers     []int
	sum         func(numbers, fmt.Stringer, int, int, int, int) (int, error)
	pointerFail struct{}
)

func (*pointerFail) Error() string { return "failed" }

var errNoStringer = errors.New("no stringer")

func add(list numbers, s fmt.Stringer, a, b, c, d int) (int, error) {
	if s == nil {
		return 0, errNoStringer
	}
	return list[0] + len(s.String()) + a + b + c + d, nil
}

func init() {
	RegisterInterface[fmt.Stringer]()
	Register(func(f func(numbers, fmt.Stringer, int, int, int, int) (int, error)) Typed {
		return func(args Args) Results {
			total, err := f(Arg[numbers](&args, 0), Arg[fmt.Stringer](&args, 1), Arg[int](&args, 2), Arg[int](&args, 3), Arg[int](&args, 4), Arg[int](&args, 5))
			return Results{First: total, Second: err}
		}
	})
	Register(func(f func() (fmt.Stringer, *pointerFail)) Typed {
		return func(Args) Results {
			value, err := f()
			return Results{First: value, Second: err}
		}
	})
	Register(func(f func(...int) []int) Typed {
		return func(Args) Results { return Results{First: f()} }
	})
}

// bothWays runs check with a typed call of a function, and with one by reflect.
func bothWays(t *testing.T, function any, arguments int, check func(*testing.T, *Func)) {
	t.Helper()
	var byReflect Func
	WithoutTypedCalls(func() { byReflect = New(reflect.ValueOf(function), arguments, true) })
	typed := New(reflect.ValueOf(function), arguments, true)
	if typed.typed == nil || byReflect.typed != nil {
		t.Fatal("the two ways are the same")
	}
	t.Run("typed", func(t *testing.T) { check(t, &typed) })
	t.Run("reflect", func(t *testing.T) { check(t, &byReflect) })
}

func valuesOf(items ...any) (values []reflect.Value) {
	for _, item := range items {
		values = append(values, reflect.ValueOf(item))
	}
	return values
}

func TestCall_AssignsArguments(t *testing.T) {
	bothWays(t, sum(add), 6, func(t *testing.T, f *Func) {
		arguments := valuesOf([]int{100}, time.Second, 1000, 2000, 3000, 4000)
		if total, _, err := f.Call(arguments); err != nil || total.Int() != 10102 {
			t.Errorf("got %v and %v, want 10102", total, err)
		}
		arguments[1] = reflect.Zero(reflect.TypeFor[fmt.Stringer]())
		if _, _, err := f.Call(arguments); !errors.Is(err, errNoStringer) {
			t.Errorf("got %v for a nil interface", err)
		}
	})
}

func TestCall_NilResults(t *testing.T) {
	bothWays(t, func() (fmt.Stringer, *pointerFail) { return nil, nil }, 0, func(t *testing.T, f *Func) {
		if value, _, err := f.Call(nil); err != nil || !value.IsValid() || !value.IsNil() {
			t.Errorf("got %v and %v, want a nil value and no error", value, err)
		}
	})
}

func TestCall_KeepsVariadicArguments(t *testing.T) {
	f := New(reflect.ValueOf(func(items ...int) []int { return items }), 2, false)
	if list, _, _ := f.Call(valuesOf(1, 2)); list.Len() != 2 {
		t.Errorf("got %v, want both items", list)
	}
}

func TestCall_ReflectGetsRegisteredInterfacesAsSuch(t *testing.T) {
	f := New(reflect.ValueOf(func(fmt.Stringer, any) {}), 2, false)
	arguments := valuesOf(time.Second, time.Second)
	_, _, _ = f.Call(arguments) // The function returns nothing.
	if got := arguments[0].Type(); got != reflect.TypeFor[fmt.Stringer]() {
		t.Errorf("a registered interface was passed as %v", got)
	}
	if got := arguments[1].Type(); got != reflect.TypeFor[time.Duration]() {
		t.Errorf("an interface that is not registered was passed as %v", got)
	}
}
