package engine

import (
	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/startup/declare"
)

// What is registered here belongs to the whole engine.

// Middleware returns a name to one or more middleware, which may be other names. Use then takes the name.
func (e *Engine) Middleware(name string, middleware ...any) {
	source := e.open.change()
	if first := e.registry.FindNamed(name); first != nil {
		e.open.mistake(diag.Errorf("the middleware name %q is already taken (%s).", name, first.Source).
			Fix("Give one of them another name.").At(source))
		return
	}
	e.registry.Named = append(e.registry.Named, &declare.NamedMiddleware{Name: name, Source: source, Members: e.open.receivers(middleware...)})
}

// BeforeRequest adds a function with injected arguments that runs before matching, and so may
// rewrite the request's URL. It stops the request as middleware does.
func (e *Engine) BeforeRequest(fn any) {
	e.registry.BeforeRequest = append(e.registry.BeforeRequest, e.open.receivers(fn)...)
}

// AfterRequest adds a function with injected arguments that runs for every request when its
// response, or its error's, is written but still held. Finish functions run after it.
func (e *Engine) AfterRequest(fn any) {
	e.registry.AfterRequest = append(e.registry.AfterRequest, e.open.receivers(fn)...)
}

// Bootstrap adds a function that runs at the end of Build, in the order of the calls. Its arguments are those that a
// listener has after its event, so it can take a transaction. Its error fails Build. It may call [Engine.Update].
func (r *Router) Bootstrap(fn any) {
	registry, declared := r.open.registry(), given(r.open, fn)
	r.open.refuseLate("Bootstrap", declared.Source)
	registry.Bootstrap = append(registry.Bootstrap, declared)
}

// URLFilter adds a function that sees every URL before it is built. It may change the values, and
// returns the target, or another. Filters run in order. Outside a request, c is nil.
func (e *Engine) URLFilter(filter func(c *Context, target string, params Params) string) {
	if e.open.isFunction("URLFilter", filter) {
		e.registry.URLFilters = append(e.registry.URLFilters, filter)
	}
}

// ValidationRule adds a rule for validate tags. The message follows a field's name: "must be even".
func (e *Engine) ValidationRule(name, message string, check validator.Func) {
	source, rule := e.open.change(), bind.Rule{Name: name, Message: message, Check: check}
	if err := rule.Verify(); err != nil {
		e.open.mistake(diag.Errorf("the validation rule %q cannot be added: %w", name, err).
			Fix("Give it a function, and a plain name of its own.").At(source))
		return
	}
	e.registry.Rules = append(e.registry.Rules, rule)
}

func (e *Engine) addCheck(check catalog.Check) {
	e.registry.Checks = append(e.registry.Checks, given(e.open, check))
}
