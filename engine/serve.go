package engine

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"

	"github.com/flight/flight/internal/common/logging"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/serving/server"
)

// ServeHTTP answers one request. It builds the engine on first use; if that fails, it logs why and answers 500.
func (e *Engine) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if p := e.serving.Load(); p != nil {
		p.ServeHTTP(w, r)
	} else {
		e.serveUnbuilt(w, r)
	}
}

// Start builds the engine and serves on "host:port", or on "unix:" and a socket's path, until SIGINT
// or SIGTERM. Then it stops gracefully and returns nil. A second signal makes it return an error at once,
// unless it only repeats the first within half a second.
func (e *Engine) Start(addr string) error {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return e.giveUp(err)
	}
	stop, cutShort, release := server.Signals()
	defer release()
	listener, err := server.Listen(addr)
	if err != nil {
		return e.giveUp(err)
	}
	served := make(chan error, 1)
	go func() { served <- e.Serve(stop, listener) }()
	select {
	case err := <-served:
		return err
	case <-cutShort.Done():
		e.servers.Close()
		if lost := e.abandonEvents(); lost > 0 {
			return fmt.Errorf("a second signal has cut the graceful stop short; calls of listeners that are lost: %d", lost)
		}
		return errors.New("a second signal has cut the graceful stop short")
	}
}

// Serve is Start on a listener, which it closes, until ctx ends or Shutdown is called.
func (e *Engine) Serve(ctx context.Context, listener net.Listener) error {
	httpServer, err := e.newServer()
	if err != nil {
		return e.giveUp(errors.Join(err, listener.Close()))
	}
	config := e.current().config
	config.Logger.Info().Str("addr", listener.Addr().String()).Bool("tls", httpServer.TLSConfig != nil).Msg("listening")

	served := make(chan error, 1)
	go func() { served <- e.servers.Serve(httpServer, listener, config.StallTimeout) }()
	select {
	case err := <-served:
		return e.giveUp(err)
	case <-ctx.Done():
		config.Logger.Info().Msg("stopping")
		return errors.Join(e.giveUp(nil), <-served)
	}
}

// newServer sets no ReadTimeout and no WriteTimeout, which would cut streams and slow handlers.
func (e *Engine) newServer() (*http.Server, error) {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return nil, err
	}
	config := e.current().config
	httpServer := &http.Server{
		Handler: e, ErrorLog: logging.Standard(config.Logger), Protocols: new(http.Protocols),
		MaxHeaderBytes: config.HeaderLimit, ReadHeaderTimeout: config.HeaderTimeout, IdleTimeout: config.StallTimeout,
		DisableGeneralOptionsHandler: true, // it would wait for a body without any limit
	}
	httpServer.Protocols.SetHTTP1(true)
	httpServer.Protocols.SetHTTP2(true)
	httpServer.Protocols.SetUnencryptedHTTP2(config.H2C)
	if config.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(config.CertFile, config.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("loading Config.CertFile and Config.KeyFile: %w", err)
		}
		httpServer.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	if config.Server != nil {
		config.Server(httpServer)
	}
	return httpServer, nil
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
	exchange.WriteProblem(w, status)
}
