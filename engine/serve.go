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

// ServeHTTP answers one request. It builds the engine on first use. If that fails, it logs why and answers 500.
//
// Under an http.Server of your own, the limits on paths and bodies apply. Config.HeaderLimit, HeaderTimeout,
// StallTimeout and DrainDelay do not, so set the server's own fields.
func (e *Engine) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if p := e.serving.Load(); p != nil {
		p.ServeHTTP(w, r)
	} else {
		e.serveUnbuilt(w, r)
	}
}

// Start builds the engine and serves on addr until SIGINT or SIGTERM. Then it calls [Engine.Shutdown], and returns
// nil if that succeeds. The address is "host:port", or "unix:" followed by a socket's path. A socket that nobody
// listens on is replaced, but no other file is.
//
// A second signal closes all connections, and makes Start return at once with an error that counts the lost
// listener calls. The same signal within half a second is ignored, since supervisors such as timeout send it twice.
func (e *Engine) Start(addr string) error {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return e.shutDownAfter(err)
	}
	firstSignal, secondSignal, release := server.Signals()
	defer release()
	listener, err := server.Listen(addr)
	if err != nil {
		return e.shutDownAfter(err)
	}
	served := make(chan error, 1)
	go func() { served <- e.Serve(firstSignal, listener) }()
	select {
	case err := <-served:
		return err
	case <-secondSignal.Done():
		e.servers.Close()
		if lost := e.abandonEvents(); lost > 0 {
			return fmt.Errorf("a second signal has cut the graceful shutdown short; calls of listeners that are lost: %d", lost)
		}
		return errors.New("a second signal has cut the graceful shutdown short")
	}
}

// Serve is like [Engine.Start], but serves on listener until ctx ends or [Engine.Shutdown] is called. It closes
// the listener. The listener may wrap its connections, including TLS ones.
func (e *Engine) Serve(ctx context.Context, listener net.Listener) error {
	httpServer, err := e.newServer()
	if err != nil {
		return e.shutDownAfter(errors.Join(err, listener.Close()))
	}
	config := e.current().config
	config.Logger.Info().Str("addr", listener.Addr().String()).Bool("tls", httpServer.TLSConfig != nil).Msg("listening")

	served := make(chan error, 1)
	go func() { served <- e.servers.Serve(httpServer, listener, config.StallTimeout) }()
	select {
	case err := <-served:
		return e.shutDownAfter(err)
	case <-ctx.Done():
		config.Logger.Info().Msg("stopping")
		return errors.Join(e.shutDownAfter(nil), <-served)
	}
}

// newServer builds the engine and returns an http.Server for it. It sets no ReadTimeout and no WriteTimeout, which
// would cut streams and slow handlers.
func (e *Engine) newServer() (*http.Server, error) {
	if err := e.Build(); err != nil && !errors.Is(err, errShutDown) {
		return nil, err
	}
	config := e.current().config
	httpServer := &http.Server{
		Handler: e, ErrorLog: logging.Standard(config.Logger), Protocols: new(http.Protocols),
		MaxHeaderBytes: config.HeaderLimit, ReadHeaderTimeout: config.HeaderTimeout, IdleTimeout: config.StallTimeout,
		// The built-in handler of "OPTIONS *" would wait for a body without any time limit.
		DisableGeneralOptionsHandler: true,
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
