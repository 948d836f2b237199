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

// shutdown makes Engine.Shutdown run once, and keeps its result for later calls.
type shutdown struct {
	once sync.Once
	err  error
}

// Shutdown stops the engine gracefully and permanently, in these steps:
//
//  1. [Engine.Health] starts to fail, and serving goes on for Config.DrainDelay.
//  2. The listener closes, and the contexts of streams end.
//  3. Running requests and hijacked connections have until ctx or Config.ShutdownTimeout ends. Those that
//     are left are then closed, and Shutdown will return an error.
//  4. Periodic tasks are asked to stop, event listeners finish, and then workers are asked to stop. Together they
//     get another ShutdownTimeout, or as long again as the deadline of ctx allowed. Then their contexts end,
//     they get at most two more seconds, and Shutdown will return an error.
//  5. Services stop, dependents first, with a ShutdownTimeout of their own.
//
// Shutdown does not close the listener of an http.Server of your own. There it ends streams, waits for the
// requests that have been given a service, and answers later ones with 503.
//
// Later calls return the result of the first.
func (e *Engine) Shutdown(ctx context.Context) error {
	e.shutdown.once.Do(func() {
		config := e.current().config
		// The events of committed requests must still be handled, so background work gets
		// a timeout of its own, which is as long as that of the requests.
		allowed := config.ShutdownTimeout
		if deadline, ok := ctx.Deadline(); ok {
			allowed = min(allowed, max(time.Until(deadline), time.Second))
		}
		errs := []error{e.stopServing(ctx, config)}
		e.serving.Store(nil)
		errs = append(errs, e.stopBackground(allowed))

		// Services get a timeout of their own, because waiting for requests may have used up all of ctx.
		servicesCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), config.ShutdownTimeout)
		defer cancel()
		for _, inner := range e.innerEngines() {
			errs = append(errs, inner.Shutdown(servicesCtx))
		}
		e.shutdown.err = diag.Join(append(errs, e.services.Shutdown(servicesCtx))...)
	})
	return e.shutdown.err
}

// stopServing performs the first three steps of Shutdown.
func (e *Engine) stopServing(ctx context.Context, config Config) error {
	e.eachEngine(func(each *Engine) { each.servers.Drain() })
	hasServed := e.servers.Stall() != 0 // Stall is zero until Start or Serve has run a server.
	if hasServed && config.DrainDelay > 0 {
		select {
		case <-time.After(config.DrainDelay):
		case <-ctx.Done():
		}
	}
	e.eachEngine(func(each *Engine) { each.servers.BeginStop() })
	waitCtx, cancel := context.WithTimeout(ctx, config.ShutdownTimeout)
	defer cancel()
	return e.servers.Stop(waitCtx)
}

// eachEngine calls visit for e and for the engines mounted in it, whose requests run on its connections.
func (e *Engine) eachEngine(visit func(*Engine)) {
	visit(e)
	for _, inner := range e.innerEngines() {
		inner.eachEngine(visit)
	}
}

// shutDownAfter shuts the engine down after an operation that ended with err, which may be nil. It returns err,
// joined with any error of the shutdown.
func (e *Engine) shutDownAfter(err error) error {
	if failure := e.Shutdown(context.Background()); failure != nil {
		return errors.Join(err, failure)
	}
	return err
}
