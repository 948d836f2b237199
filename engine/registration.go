package engine

import (
	"fmt"
	"sync/atomic"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/startup/declare"
)

// The methods of Router, Route, Resource and Controller only record what they are passed in a
// declare.Registry, together with the caller's file and line. They return no errors: a mistake is recorded
// too, and Check or Build reports all of them at once. A typical option is one line:
//
//	r.route.Settings.Timeout = withSource(r.registration, limit)
//
// To add one, add a field to declare.Settings with its rule of inheritance, a method each in route.go and
// router_options.go, and the code in package compile that reads the field.

// registration is a period during which routers and routes may be changed. The engine has one that Build
// closes, and each call of Update has its own. Every Router and Route points to the one in which it was
// made.
type registration struct {
	engine *Engine
	closed atomic.Bool
}

// change must be called by every method that registers something. It panics if the registration is closed,
// drops the engine's cached draft, and returns the file and line of the user's call.
func (r *registration) change() diag.Source {
	source := diag.Caller()
	if r.closed.Load() {
		panic(fmt.Sprintf("flight: %s: the engine is already built. Register routes, middleware and services "+
			"before Build, Start or the first request, or add them through the router that Update provides.", source))
	}
	r.engine.draft = nil
	return source
}

func (r *registration) registry() *declare.Registry { return &r.engine.registry }

// mistake records an error for Check and Build to report.
func (r *registration) mistake(err error) { r.registry().Mistakes = append(r.registry().Mistakes, err) }

// withSource calls r.change, and returns value together with the file and line of the user's call.
func withSource[T any](r *registration, value T) *declare.Given[T] {
	return &declare.Given[T]{Value: value, Source: r.change()}
}

// receivers is like given, for middleware and controllers.
func (r *registration) receivers(values ...any) []*declare.Receiver {
	return declare.Receivers(r.change(), values...)
}

func (r *registration) newRouter(parent *declare.Group, prefix string) *Router {
	group := &declare.Group{Parent: parent, Prefix: prefix, Source: r.change()}
	r.registry().Groups = append(r.registry().Groups, group)
	return &Router{r, group}
}

// isFunction reports whether fn is non-nil. If it is nil, isFunction records an error that names call.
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

// refuseLate records an error if r belongs to Update, where the named call could have no effect.
func (r *registration) refuseLate(call string, source diag.Source) {
	if r != r.engine.registration {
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
