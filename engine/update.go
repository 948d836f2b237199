package engine

import (
	"errors"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Update adds routes to a running engine. It checks the whole new table as Build would, and swaps it in at once.
// Running requests finish on the old table. On an error nothing changes. The function must register through the
// router that it gets, and using any other is an error.
//
// The new routes come after all others, so an earlier wildcard can hide them. Update compiles every route again,
// and applies each func(next Handler) Handler anew, so keep such middleware's state outside it.
//
// Neither fn nor a constructor that it adds may call Update or [Engine.CatchAll], which would deadlock.
// Before Build, Update is a plain group, whose mistakes Check reports.
func (e *Engine) Update(fn func(*Router)) error {
	if fn == nil {
		return nilFunction("Update").At(diag.Caller())
	}
	if e.built.Load() == nil {
		e.Group("", fn)
		return nil
	}
	return e.revise(func(old *version) (*version, error) {
		open := &registration{engine: e}
		defer open.closed.Store(true)
		fn(open.newRouter(e.group, ""))
		next := e.compile(old.config)
		return next, next.Link()
	})
}

// CatchAll sends every request to one handler, as for maintenance, or to an action such as "site/offline", which
// keeps its guards and action hooks. Nil switches back to the routes. It can be called while serving, and then
// returns the handler's mistakes. Before Build, Check reports them.
//
// The status is 200 unless the handler sets another. The engine's middleware, BeforeRequest and AfterRequest
// still run, CORS preflights are still answered, and an unsafe or overlong path is still refused.
//
// The handler also gets health checks, and the requests for a route that would switch it off. So switch it from
// outside a request, or in BeforeRequest, where the change applies from the next request.
func (e *Engine) CatchAll(handler any) error {
	var declared *declare.Given[any]
	if handler != nil {
		declared = &declare.Given[any]{Value: handler, Source: diag.Caller()}
	}
	if e.built.Load() == nil {
		e.registration.change()
		e.registry.CatchAll = declared
		return nil
	}
	return e.revise(func(old *version) (*version, error) {
		e.registry.CatchAll = declared
		result, err := old.WithCatchAll()
		return &version{result, old.config, old.catalog}, err
	})
}

// revise replaces the current version with the one that change returns. If change fails or panics,
// revise keeps the current version, and undoes everything that change has registered.
func (e *Engine) revise(change func(old *version) (*version, error)) error {
	if !e.linked.Load() {
		return errors.New("the engine cannot be changed while it is being built, or after that has failed: use Bootstrap")
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.servers.Enter() // Shutdown waits for this, so it also stops the services that change builds.
	defer e.servers.Leave()
	if e.isStopping() {
		return errShutDown
	}
	old := e.built.Load()
	oldRegistry := e.registry
	restoreServices := e.services.Checkpoint()
	defer func() {
		if e.built.Load() == old {
			e.registry = oldRegistry
			restoreServices()
		}
	}()
	var next *version
	err := diag.Catch(func() (err error) {
		next, err = change(old)
		return err
	})
	if err != nil {
		return err
	}
	next.LogWarnings(old.Result)
	e.built.Store(next)
	// During Bootstrap and after Shutdown, serving is nil and must stay so.
	e.serving.CompareAndSwap(old.Program, next.Program)
	return nil
}
