package engine

import (
	"errors"
	"net/http"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// Update adds routes to a running engine, after all others. It checks the new table and swaps it
// in at once; on an error the old one stays. Fn must register through the router that it is given.
// Wrapping middleware, a func(next Handler) Handler, is applied anew. Before Build, Update is a Group.
func (e *Engine) Update(fn func(*Router)) error {
	if e.built.Load() == nil {
		e.Group("", fn)
		return nil
	}
	return e.revise(func(old *program) (*program, error) {
		open := &registration{engine: e}
		defer open.closed.Store(true)
		fn(e.newRouter(e.Router, "", open))
		next := e.compile(old.config)
		return next, next.link()
	})
}

// revise swaps the program for a changed one or, after an error or a panic, undoes all that change has registered.
func (e *Engine) revise(change func(old *program) (*program, error)) error {
	if !e.linked.Load() {
		return errors.New("the engine cannot be changed while it is being built, or after that has failed: use Bootstrap")
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	old, registered, undo := e.built.Load(), e.registry, e.services.Checkpoint()
	var next *program
	err := diag.Catch(func() (err error) {
		next, err = change(old)
		return err
	})
	if err != nil {
		e.registry = registered
		undo()
		return err
	}
	e.built.Store(next)
	e.serving.CompareAndSwap(old, next) // it is not set yet during Bootstrap, and no longer after Shutdown
	return nil
}

// CatchAll gives every request to one handler, inside the engine's middleware, as for maintenance.
// Nil switches it off. It can be called while serving, and then reports the handler's mistakes;
// before Build, Check does.
func (e *Engine) CatchAll(handler any) error {
	var declaration *declared[any]
	if handler != nil {
		declaration = &declared[any]{handler, diag.Caller()}
	}
	if e.built.Load() == nil {
		e.registration.change()
		e.registry.catchAll = declaration
		return nil
	}
	return e.revise(func(old *program) (*program, error) {
		e.registry.catchAll = declaration
		next := *old
		next.services = nil
		c := newCompiler(&next)
		c.planCatchAll()
		next.chooseDispatch()
		if err := diag.Join(c.errs...); err != nil {
			return nil, err
		}
		return &next, next.prepareServices()
	})
}

// noParams is the pattern of a handler that gets no value from the path.
var noParams, _ = net.Parse("/", net.Options{})

func (c *compiler) planCatchAll() {
	if c.catchAll = nil; c.engine.registry.catchAll != nil {
		c.catchAll = c.missEndpoint("CatchAll", c.engine.Router, c.engine.registry.catchAll, noParams, http.StatusOK)
	}
}
