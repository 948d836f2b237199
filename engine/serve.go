package engine

import (
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/flight/flight/internal/logging"
	"github.com/flight/flight/internal/problem"
	"github.com/flight/flight/internal/server"
)

// Start builds the engine and serves on an address until SIGINT or SIGTERM.
// Then it stops gracefully and returns nil. A second signal ends the program at once.
func (e *Engine) Start(addr string) error {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return e.giveUp(err)
	}
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restore()
	context.AfterFunc(ctx, restore)
	listener, err := server.Listen(addr)
	if err != nil {
		return e.giveUp(err)
	}
	return e.Serve(ctx, listener)
}

// Serve is Start on a listener, which it closes, until ctx ends or Shutdown is called.
func (e *Engine) Serve(ctx context.Context, listener net.Listener) error {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return e.giveUp(errors.Join(err, listener.Close()))
	}
	config := e.current().config
	server := &http.Server{Handler: e, ReadHeaderTimeout: config.HeaderTimeout, ErrorLog: logging.Standard(config.Logger)}
	config.Logger.Info().Str("addr", listener.Addr().String()).Msg("listening")

	served := make(chan error, 1)
	go func() { served <- e.servers.Serve(server, listener) }()
	select {
	case err := <-served:
		return e.giveUp(err)
	case <-ctx.Done():
		config.Logger.Info().Msg("stopping")
		return errors.Join(e.giveUp(nil), <-served)
	}
}

// giveUp shuts down, and adds any failure of that to err.
func (e *Engine) giveUp(err error) error {
	if failure := e.Shutdown(context.Background()); failure != nil {
		return errors.Join(err, failure)
	}
	return err
}

var errShutDown = errors.New("the engine has been shut down")

func (e *Engine) isStopping() bool { return e.servers.Stopping().Err() != nil }

type shutdown struct {
	once sync.Once
	err  error
}

// Shutdown stops the engine for good. It ends streams, waits for running requests until ctx or
// Config.ShutdownTimeout ends, and then stops the services, dependents first. Later calls wait for the first and give its result.
// Of the requests of a server of your own, it waits for those that have been given a service.
func (e *Engine) Shutdown(ctx context.Context) error {
	e.shutdown.once.Do(func() {
		p := e.current()
		p.beginStop()
		patience, cancel := context.WithTimeout(ctx, p.config.ShutdownTimeout)
		defer cancel()
		errs := []error{e.servers.Stop(patience)}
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

// beginStop ends the streams of mounted engines, which run on this engine's connections.
func (p *program) beginStop() {
	for _, inner := range p.mountedEngines() {
		inner.servers.BeginStop()
		inner.current().beginStop()
	}
}

// serveUnbuilt answers while there is no program to serve: before Build, after a failed one, or after Shutdown.
func (e *Engine) serveUnbuilt(w http.ResponseWriter, r *http.Request) {
	status := http.StatusServiceUnavailable
	if !e.isStopping() {
		err := e.Build()
		if err == nil {
			e.ServeHTTP(w, r)
			return
		}
		status = http.StatusInternalServerError
		logger := e.current().config.Logger
		logger.Error().Err(err).Msg("the engine cannot start")
	}
	w.Header()["Content-Type"] = problemType
	w.WriteHeader(status)
	_, _ = w.Write(problem.New(status, "").JSON()) // the client has left, and there is nobody to tell
}
