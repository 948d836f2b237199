package main

import (
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

const (
	tokenHeader    = "X-Token"
	mixedBodyLimit = 4 << 10
)

// work stands for a transaction.
type work struct {
	token    string
	finishes atomic.Int32
}

type tokenInput struct {
	flight.Input
	Token string `json:"token" validate:"required"`
}

type uploadInput struct {
	flight.Input
	File *multipart.FileHeader `form:"file" validate:"required"`
}

// echo returns the request's token as the path, the header and c.Set have it.
func echo(c *flight.Context) string {
	return fmt.Sprint(c.Param("token"), c.Request().Header.Get(tokenHeader), c.Get("token"))
}

func (s *server) mixedRoutes() {
	app := s.app
	app.Config.BodyLimit, app.Config.AccessLog = mixedBodyLimit, true
	// net/http may set an HTTP/2 stream's last deadline after it has closed the stream. That timer keeps the
	// connection in memory until it fires, and with the default's minute a fast run would take that for a leak.
	app.Config.StallTimeout = 5 * time.Second
	app.ProvideScoped(s.beginWork)
	app.Use(func(c *flight.Context) {
		c.Set("token", c.Param("token"))
		c.Header().Set(tokenHeader, c.Param("token"))
	})
	if s.Faulty {
		app.Use(s.misbehave)
	}
	app.Get("/plain/@token", echo)
	scoped := app.Group("", nil, func(*work) {})
	scoped.Get("/scoped/@token", func(c *flight.Context, w *work) string { return echo(c) + w.token })
	scoped.Post("/json/@token", func(c *flight.Context, in tokenInput) string { return echo(c) + in.Token })
	scoped.Get("/panic/@token", func(c *flight.Context) { panic(echo(c)) })
	scoped.Post("/upload/@token", echoUpload)
	scoped.Get("/stream/@token", func(c *flight.Context, events *stream.SSE) error { return greet(events, echo(c)) })
	scoped.Get("/slow/@token", s.outlive).Use(timeOut)
}

func (s *server) beginWork(c *flight.Context) (*work, func(error) error, error) {
	s.begun.Add(1)
	w := &work{token: c.Param("token")}
	return w, func(error) error { s.finish(w); return nil }, nil
}

func (s *server) finish(w *work) {
	if w.finishes.Add(1) > 1 {
		s.repeated.Add(1)
		return
	}
	s.finished.Add(1)
}

func echoUpload(c *flight.Context, in uploadInput) (string, error) {
	file, err := in.File.Open()
	if err != nil {
		return "", err
	}
	defer file.Close()
	content, err := io.ReadAll(file)
	return echo(c) + string(content), err
}

type answeredKey struct{}

// timeOut tells the handler when it has been given up. Its finish function cannot, since that may wait for the handler.
func timeOut(next http.Handler) http.Handler {
	limited := http.TimeoutHandler(next, time.Millisecond, "too slow")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answered := make(chan struct{})
		defer close(answered)
		limited.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), answeredKey{}, answered)))
	})
}

// outlive uses its Context after the request has been answered, while others are being served.
func (s *server) outlive(c *flight.Context, w *work) string {
	<-c.Request().Context().Value(answeredKey{}).(chan struct{})
	time.Sleep(time.Millisecond)
	s.outlived.Add(1)
	if w.finishes.Load() > 0 {
		s.bereft.Add(1)
	}
	if echo(c) != w.token+w.token+w.token {
		s.confused.Add(1)
	}
	return echo(c)
}

// misbehave commits each fault that the mixed part looks for.
func (s *server) misbehave(c *flight.Context, w *work) error {
	c.Set("token", tokenOf(-1))
	s.begun.Add(1)
	s.finish(w)
	go time.Sleep(childLifetime)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leaked = append(s.leaked, make([]byte, 16<<10))
	file, err := os.CreateTemp("", "leak")
	if err != nil {
		return err
	}
	return file.Close()
}
