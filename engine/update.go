package engine

import (
	"errors"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Update adds routes to a running engine, after all others. It checks the new table and swaps it
// in at once; on an error the old one stays. Fn must register through the router that it is given.
// Wrapping middleware, a func(next Handler) Handler, is applied anew. Before Build, Update is a Group.
// Neither fn nor a constructor that it brings may call Update or CatchAll, which would wait for it.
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

// CatchAll returns every request to one handler or action, inside the engine's middleware, as for maintenance.
// Nil switches it off. It can be called while serving, and then reports the handler's mistakes;
// before Build, Check does.
func (e *Engine) CatchAll(handler any) error {
	var declared *declare.Given[any]
	if handler != nil {
		declared = &declare.Given[any]{Value: handler, Source: diag.Caller()}
	}
	if e.built.Load() == nil {
		e.open.change()
		e.registry.CatchAll = declared
		return nil
	}
	return e.revise(func(old *version) (*version, error) {
		e.registry.CatchAll = declared
		result, err := old.WithCatchAll()
		return &version{result, old.config, old.catalog}, err
	})
}

// revise swaps the version for a changed one or, after an error or a panic, undoes all that change has registered.
func (e *Engine) revise(change func(old *version) (*version, error)) error {
	if !e.linked.Load() {
		return errors.New("the engine cannot be changed while it is being built, or after that has failed: use Bootstrap")
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.servers.Enter() // so that Shutdown also stops the services that are about to be built
	defer e.servers.Leave()
	if e.isStopping() {
		return errShutDown
	}
	old, registered, undo := e.built.Load(), e.registry, e.services.Checkpoint()
	defer func() {
		if e.built.Load() == old {
			e.registry = registered
			undo()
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
	e.serving.CompareAndSwap(old.Program, next.Program) // it is not set yet during Bootstrap, and no longer after Shutdown
	return nil
}
