package engine

import (
	"fmt"
	"sync/atomic"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/startup/declare"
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

func (r *registration) registry() *declare.Registry { return &r.engine.registry }

// mistake keeps an error for Check, since registering never fails.
func (r *registration) mistake(err error) { r.registry().Mistakes = append(r.registry().Mistakes, err) }

// given notes a value with the place of the registering call.
func given[T any](r *registration, value T) *declare.Given[T] {
	return &declare.Given[T]{Value: value, Source: r.change()}
}

// receivers notes where middleware or a controller was given.
func (r *registration) receivers(values ...any) []*declare.Receiver {
	return declare.Receivers(r.change(), values...)
}

func (r *registration) newRouter(parent *declare.Group, prefix string) *Router {
	group := &declare.Group{Parent: parent, Prefix: prefix, Source: r.change()}
	r.registry().Groups = append(r.registry().Groups, group)
	return &Router{r, group}
}

// isFunction reports whether there is a function, and notes a nil one as a mistake.
func (r *registration) isFunction(call string, fn any) bool {
	source, isNil := r.change(), diag.IsNil(fn)
	if isNil {
		r.mistake(nilFunction(call).At(source))
	}
	return !isNil
}

func nilFunction(call string) *diag.Error {
	return diag.Errorf("%s was given nil.", call).Fix("Give it a function.")
}

// refuseLate reports a call that could have no effect inside Update.
func (r *registration) refuseLate(call string, source diag.Source) {
	if r != r.engine.open {
		r.mistake(diag.Errorf("%s comes too late inside Update.", call).Fix("Call it before Build.").At(source))
	}
}

func (r *registration) constrain(set *declare.Settings, name, regex string) {
	set.Constraints = append(set.Constraints, &declare.Param{Call: "Where", Name: name, Value: regex, Source: r.change()})
}

func (r *registration) setDefault(set *declare.Settings, name string, value any) {
	setting := &declare.Param{Call: "Default", Name: name, Source: r.change()}
	texts, isList, err := scalar.Format(value)
	if err != nil || isList {
		r.mistake(diag.Errorf("the default of @%s is a %T.", name, value).Fix("Give a string, a number, a bool or a text marshaler.").At(setting.Source))
		return
	}
	if len(texts) > 0 {
		setting.Value = texts[0]
	}
	set.Defaults = append(set.Defaults, setting)
}

func (r *registration) persist(set *declare.Settings, names []string) {
	source := r.change()
	for _, name := range names {
		set.Persistent = append(set.Persistent, &declare.Param{Call: "Persist", Name: name, Source: source})
	}
}
