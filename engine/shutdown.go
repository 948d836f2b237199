package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/flight/flight/internal/common/diag"
)

var errShutDown = errors.New("the engine has been shut down")

func (e *Engine) isStopping() bool { return e.servers.Stopping().Err() != nil }

type shutdown struct {
	once sync.Once
	err  error
}

// Shutdown stops the engine for good. Health fails at once, and serving goes on for Config.DrainDelay.
// Then it ends streams, and waits for running requests and hijacked connections until ctx or
// Config.ShutdownTimeout ends, and as long again for listeners and then workers. Last it stops the services,
// dependents first. Of the requests of a server of your own, it waits for those that have been given a service.
// Later calls give the first one's result.
func (e *Engine) Shutdown(ctx context.Context) error {
	e.shutdown.once.Do(func() {
		config := e.current().config
		// Events that were committed get a time of their own, as long as that of the requests.
		allowed := config.ShutdownTimeout
		if deadline, ok := ctx.Deadline(); ok {
			allowed = min(allowed, max(time.Until(deadline), time.Second))
		}
		errs := []error{e.stopServing(ctx, config)}
		e.serving.Store(nil)
		errs = append(errs, e.stopBackground(allowed))

		// Services get a time of their own: waiting for requests may have used up all of ctx.
		fresh, cancel := context.WithTimeout(context.WithoutCancel(ctx), config.ShutdownTimeout)
		defer cancel()
		for _, inner := range e.innerEngines() {
			errs = append(errs, inner.Shutdown(fresh))
		}
		e.shutdown.err = diag.Join(append(errs, e.services.Shutdown(fresh))...)
	})
	return e.shutdown.err
}

func (e *Engine) stopServing(ctx context.Context, config Config) error {
	e.eachEngine(func(each *Engine) { each.servers.Drain() })
	if hasServed := e.servers.Stall() != 0; hasServed && config.DrainDelay > 0 {
		select {
		case <-time.After(config.DrainDelay):
		case <-ctx.Done():
		}
	}
	e.eachEngine(func(each *Engine) { each.servers.BeginStop() })
	patience, cancel := context.WithTimeout(ctx, config.ShutdownTimeout)
	defer cancel()
	return e.servers.Stop(patience)
}

// eachEngine visits e and those mounted in it, whose requests run on its connections.
func (e *Engine) eachEngine(visit func(*Engine)) {
	visit(e)
	for _, inner := range e.innerEngines() {
		inner.eachEngine(visit)
	}
}

// giveUp shuts down, and adds any failure of that to err.
func (e *Engine) giveUp(err error) error {
	if failure := e.Shutdown(context.Background()); failure != nil {
		return errors.Join(err, failure)
	}
	return err
}
