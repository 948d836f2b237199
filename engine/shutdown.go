package engine

import (
	"context"
	"errors"
	"sync"
	"time"
)

var errShutDown = errors.New("the engine has been shut down")

func (e *Engine) isStopping() bool { return e.servers.Stopping().Err() != nil }

type shutdown struct {
	once sync.Once
	err  error
}

// Shutdown stops the engine for good. Health fails at once, and serving goes on for Config.DrainDelay.
// Then it ends streams, and waits for running requests and hijacked connections until ctx or
// Config.ShutdownTimeout ends. Last it stops the services, dependents first. Of the requests of a server
// of your own, it waits for those that have been given a service. Later calls give the first one's result.
func (e *Engine) Shutdown(ctx context.Context) error {
	e.shutdown.once.Do(func() {
		p := e.current()
		errs := []error{e.stopServing(ctx, p)}
		e.serving.Store(nil)

		// Services get a time of their own: waiting for requests may have used up all of ctx.
		fresh, cancel := context.WithTimeout(context.WithoutCancel(ctx), p.config.ShutdownTimeout)
		defer cancel()
		for _, inner := range e.current().mountedEngines() { // an Update may have ended meanwhile
			errs = append(errs, inner.Shutdown(fresh))
		}
		e.shutdown.err = errors.Join(append(errs, e.services.Shutdown(fresh))...)
	})
	return e.shutdown.err
}

func (e *Engine) stopServing(ctx context.Context, p *program) error {
	p.eachEngine(func(each *Engine) { each.servers.Drain() })
	if hasServed := e.stall.Load() != 0; hasServed && p.config.DrainDelay > 0 {
		select {
		case <-time.After(p.config.DrainDelay):
		case <-ctx.Done():
		}
	}
	p.eachEngine(func(each *Engine) { each.servers.BeginStop() })
	patience, cancel := context.WithTimeout(ctx, p.config.ShutdownTimeout)
	defer cancel()
	return e.servers.Stop(patience)
}

// eachEngine visits the program's engine and those mounted in it, whose requests run on its connections.
func (p *program) eachEngine(visit func(*Engine)) {
	visit(p.engine)
	for _, inner := range p.mountedEngines() {
		inner.current().eachEngine(visit)
	}
}

// giveUp shuts down, and adds any failure of that to err.
func (e *Engine) giveUp(err error) error {
	if failure := e.Shutdown(context.Background()); failure != nil {
		return errors.Join(err, failure)
	}
	return err
}
