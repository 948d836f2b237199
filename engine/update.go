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
// Neither fn nor a constructor that it brings may call Update or CatchAll, which would wait for it.
func (e *Engine) Update(fn func(*Router)) error {
	if fn == nil {
		return nilFunction("Update").At(diag.Caller())
	}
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
	var next *program
	err := diag.Catch(func() (err error) {
		next, err = change(old)
		return err
	})
	if err != nil {
		return err
	}
	e.built.Store(next)
	e.serving.CompareAndSwap(old, next) // it is not set yet during Bootstrap, and no longer after Shutdown
	return nil
}

// CatchAll gives every request to one handler or action, inside the engine's middleware, as for maintenance.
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
		if err := next.prepareServices(); err != nil {
			return nil, err
		}
		return &next, next.linkCatchAll()
	})
}

// noParams is the pattern of a handler that gets no value from the path.
var noParams, _ = net.Parse("/", net.Options{})

func (c *compiler) planCatchAll() {
	handler, root := c.engine.registry.catchAll, c.engine.Router
	c.catchAll = nil
	if handler == nil {
		return
	}
	if name, isName := handler.value.(string); isName {
		c.planCatchAllAction(name, handler.source)
		return
	}
	c.catchAll = c.missEndpoint("CatchAll", root, handler, noParams, http.StatusOK)
	c.catchAll.action.run = c.catchAll.run
}

// planCatchAllAction keeps the guards and events that every other way to the action has.
func (c *compiler) planCatchAllAction(name string, source diag.Source) {
	action, root := c.findAction(nil, name), c.engine.Router
	if action == nil {
		c.report(source, "CatchAll", c.unknownAction(name))
		return
	}
	set := root.inherited().inside(action.guardsFor(root))
	end := &endpoint{pattern: noParams, look: set.look, afterAction: set.afterAction}
	site := c.site(end)
	end.layers, _ = c.planMiddleware(set.middleware, site)
	act, err := site.planHandler(action.handler(), nil)
	if act.mayPass {
		err = nothingToPassTo(act)
	}
	c.report(source, "CatchAll", err)
	act.run = withBeforeAction(site.planEvents("BeforeAction", set.beforeAction), act.run)
	end.action, c.catchAll = act, end
}

func (p *program) linkCatchAll() error {
	if p.catchAll == nil {
		return nil
	}
	return p.catchAll.link()
}
