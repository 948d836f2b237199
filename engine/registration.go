package engine

import (
	"fmt"
	"sync/atomic"

	"github.com/flight/flight/internal/diag"
)

// registration is the time in which a set of routers and routes may be changed.
type registration struct {
	engine *Engine
	closed atomic.Bool
}

// change begins every registering call, and gives the caller's place.
func (r *registration) change() diag.Source {
	source := diag.Caller()
	if r.closed.Load() {
		panic(fmt.Sprintf("flight: %s: the engine is already built. Register routes, middleware and services "+
			"before Build, Start or the first request, or add them through the router that Update gives.", source))
	}
	r.engine.draft = nil
	return source
}

// mistake keeps an error for Check, since registering never fails.
func (r *registration) mistake(err error) {
	r.engine.registry.mistakes = append(r.engine.registry.mistakes, err)
}

// declared is a value with the place at which the program gave it.
type declared[T any] struct {
	value  T
	source diag.Source
}

func declare[T any](r *registration, value T) *declared[T] {
	return &declared[T]{value: value, source: r.change()}
}

func nilFunction(call string) *diag.Error {
	return diag.Errorf("%s was given nil.", call).Fix("Give it a function.")
}

// refuseLate reports a call that could have no effect inside Update.
func (r *registration) refuseLate(call string, source diag.Source) {
	if r != r.engine.registration {
		r.mistake(diag.Errorf("%s comes too late inside Update.", call).Fix("Call it before Build.").At(source))
	}
}
