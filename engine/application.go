package engine

import (
	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/startup/declare"
)

// The methods in this file register things that belong to the whole engine, and not to one group.

// Middleware defines a name for a list of middleware, which may hold other names. [Router.Use] then accepts the name.
func (e *Engine) Middleware(name string, middleware ...any) {
	source := e.registration.change()
	if first := e.registry.FindNamed(name); first != nil {
		e.registration.mistake(diag.Errorf("the middleware name %q is already taken (%s).", name, first.Source).
			Fix("Give one of them another name.").At(source))
		return
	}
	e.registry.Named = append(e.registry.Named, &declare.NamedMiddleware{Name: name, Source: source, Members: e.registration.receivers(middleware...)})
}

// BeforeRequest adds a function with injected arguments that runs before matching, and so may rewrite
// c.Request().URL. It can stop the request as injected middleware does (see [Router.Use]).
func (e *Engine) BeforeRequest(fn any) {
	e.registry.BeforeRequest = append(e.registry.BeforeRequest, e.registration.receivers(fn)...)
}

// AfterRequest adds a function with injected arguments that runs for every request, even one that has failed or
// has no route. The response is written by then but still held, so the function can change it or fail the request.
// It cannot change a response that has been flushed. If it fails, later AfterRequest functions do not run.
// Finish functions run after it.
func (e *Engine) AfterRequest(fn any) {
	e.registry.AfterRequest = append(e.registry.AfterRequest, e.registration.receivers(fn)...)
}

// Bootstrap adds a function that runs once, at the end of Build and before the first request. Such functions run in
// the order in which they were added. An error or a panic fails Build, and the later ones do not run.
//
// The function takes services that need no request, such as a transaction, and *Events and a context.Context that
// ends at shutdown. It may call [Engine.Update], for example to add routes from a database.
func (r *Router) Bootstrap(fn any) {
	registry := r.registration.registry()
	declared := withSource(r.registration, fn)
	r.registration.refuseLate("Bootstrap", declared.Source)
	registry.Bootstrap = append(registry.Bootstrap, declared)
}

// URLFilter adds a function that is called before every URL is built. It may change params, and returns the
// target to use. Filters run in the order in which they were added. Outside a request, c is nil.
//
// This filter keeps a query parameter in every link:
//
//	app.URLFilter(func(c *flight.Context, target string, params flight.Params) string {
//		if c != nil && c.Query("preview") != "" {
//			params["preview"] = 1
//		}
//		return target
//	})
func (e *Engine) URLFilter(filter func(c *Context, target string, params Params) string) {
	if e.registration.isFunction("URLFilter", filter) {
		e.registry.URLFilters = append(e.registry.URLFilters, filter)
	}
}

// ValidationRule adds a rule for validate tags. The message is shown after a field's name, as in "must be even".
func (e *Engine) ValidationRule(name, message string, check validator.Func) {
	source := e.registration.change()
	rule := bind.Rule{Name: name, Message: message, Check: check}
	if err := rule.Verify(); err != nil {
		e.registration.mistake(diag.Errorf("the validation rule %q cannot be added: %w", name, err).
			Fix("Give it a function, and a plain name of its own.").At(source))
		return
	}
	e.registry.Rules = append(e.registry.Rules, rule)
}

func (e *Engine) addCheck(check catalog.Check) {
	e.registry.Checks = append(e.registry.Checks, withSource(e.registration, check))
}
