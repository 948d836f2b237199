package engine_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

// The tests in this file sleep in real time. Stall detection takes its usual path only on a real socket, and the
// clock of testing/synctest does not advance while a goroutine waits on one. Each sleep is itself the slow handler
// or client under test, and does not wait for anything to happen.

func newShortStallApp() *engine.Engine {
	app := newApp()
	app.Config.StallTimeout = shortStall
	return app
}

func silentBody(t *testing.T) io.Reader {
	r, w := io.Pipe()
	stop := time.AfterFunc(2*waitLimit, func() { _ = w.Close() })
	t.Cleanup(func() { stop.Stop(); _ = w.Close() })
	return r
}

func TestStall_ClientStopsSending(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app := newShortStallApp()
		app.Config.HeaderTimeout = 2 * time.Second
		app.Post("/read", echoBody)
		app.Post("/unread", says("ok"))
		s := w.serve(t, app)
		if w.http2 {
			equal(t, "status", s.open("POST", "/read", silentBody(t)).StatusCode, 408)
			return
		}
		conns := map[net.Conn]string{s.raw("GET / HTTP/1.1\r\nHo"): ""}
		for line, want := range map[string]string{"POST /read": " 408 ", "POST /unread": " 200 ", "POST /missing": " 404 ", "PUT /read": " 405 ", "OPTIONS *": "HTTP/1.1"} {
			conns[s.raw(line+" HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nx")] = want
			conns[s.raw(line+" HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n9\r\nx")] = want
		}
		for conn, want := range conns {
			contains(t, textUntilEnd(t, conn), want)
		}
	})
}

func TestStall_ClientStopsReading(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		path := filepath.Join(t.TempDir(), "file")
		must(t, os.WriteFile(path, nil, 0o600))
		must(t, os.Truncate(path, 64<<20))
		app, closed := newShortStallApp(), make(chan bool, 9)
		app.Config.HoldLimit = 9 << 20
		app.Config.Server = func(s *http.Server) {
			s.ConnState = func(_ net.Conn, state http.ConnState) {
				if state == http.StateClosed {
					closed <- true
				}
			}
		}
		large := strings.Repeat("x", 8<<20)
		app.Get("/held", says(large))
		app.Get("/small", says(large[:60<<10]))
		app.Get("/file", func() (*os.File, error) { return os.Open(path) })
		app.Get("/stream", func(c *engine.Context) (err error) {
			for err == nil {
				_, err = io.WriteString(c, large[:32<<10])
			}
			return err
		}).Stream()
		s := w.serve(t, app)
		for _, path := range []string{"/held", "/file", "/stream"} {
			s.open("GET", path, nil)
		}
		if !w.http2 {
			s.raw(strings.Repeat("GET /small HTTP/1.1\r\nHost: a\r\n\r\n", 500))
			for range 3 {
				awaitClose(t, closed)
			}
		}
		awaitClose(t, closed)
	})
}

// awaitClose waits for a connection to close. It allows extra time for TLS, which tries for five seconds to send
// its closing alert.
func awaitClose(t *testing.T, event chan bool) {
	t.Helper()
	select {
	case <-event:
	case <-time.After(3 * waitLimit):
		t.Fatal("the connection is still open")
	}
}

func TestStall_SlowHandlerIsKept(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app := newShortStallApp()
		app.Post("/", func(c *engine.Context) error {
			time.Sleep(2 * shortStall)
			c.Response().Flush()
			_, _ = io.Copy(io.Discard, c.Request().Body) // Under HTTP/1, net/http has already read it.
			time.Sleep(2 * shortStall)
			_, err := io.WriteString(c, "whole")
			return err
		}).Stream()
		response := w.serve(t, app).open("POST", "/", bytes.NewReader(make([]byte, 20<<10)))
		equal(t, "body", textUntilEnd(t, response.Body), "whole")
	})
}

func TestStall_HijackedConnectionIsKept(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		if w.http2 {
			return
		}
		app, conns := newShortStallApp(), make(chan net.Conn, 1)
		app.Get("/", hijackInto(conns))
		client := w.serve(t, app).raw("GET / HTTP/1.1\r\nHost: a\r\n\r\n")
		conn := receive(t, conns)
		go func() { _, _ = conn.Write(make([]byte, 8<<20)); _ = conn.Close() }()
		time.Sleep(4 * shortStall)
		equal(t, "bytes", len(textUntilEnd(t, client)), 8<<20)
	})
}

// trickle is a slow reader, which pauses before every step bytes.
type trickle struct {
	io.Reader
	step, left int
}

func (r *trickle) Read(p []byte) (int, error) {
	if r.left == 0 {
		time.Sleep(250 * time.Millisecond)
		r.left = r.step
	}
	n, err := r.Reader.Read(p[:min(len(p), r.left)])
	r.left -= n
	return n, err
}

func TestStall_SlowTransferIsKept(t *testing.T) {
	content, path := make([]byte, 10<<20), filepath.Join(t.TempDir(), "file")
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	must(t, os.WriteFile(path, content, 0o600))
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app := newApp()
		// This is less than either transfer takes, and more than any pause of a busy machine.
		app.Config.StallTimeout = 5 * time.Second
		app.Post("/", echoBody)
		app.Get("/", func() (*os.File, error) { return os.Open(path) })
		s := w.serve(t, app)
		up := s.open("POST", "/", &trickle{Reader: bytes.NewReader(content[:25]), step: 1})
		equal(t, "upload", textUntilEnd(t, up.Body), string(content[:25]))
		down := textUntilEnd(t, &trickle{Reader: s.open("GET", "/", nil).Body, step: 400 << 10})
		equal(t, "the download is exact", down == string(content), true)
	})
}

func TestStall_UserDeadlinesAreKept(t *testing.T) {
	for _, byServer := range []bool{false, true} {
		t.Run(map[bool]string{false: "handler", true: "server"}[byServer], func(t *testing.T) {
			onEachProtocol(t, func(t *testing.T, w protocol) {
				app, failed := newApp(), make(chan error, 1)
				if byServer {
					app.Config.Server = func(s *http.Server) { s.ReadTimeout, s.WriteTimeout = 2*time.Second, 2*time.Second }
				}
				app.Post("/", func(c *engine.Context) (err error) {
					if !byServer {
						control, soon := http.NewResponseController(c.Response()), time.Now().Add(shortStall)
						_, _ = control.SetReadDeadline(soon), control.SetWriteDeadline(soon)
					}
					_, err = c.Body()
					failed <- err
					return err
				})
				app.Get("/", func(c *engine.Context) (err error) {
					if !byServer {
						err = http.NewResponseController(c.Response()).SetWriteDeadline(time.Now().Add(time.Second))
					}
					for err == nil { // The write deadline ends this loop.
						_, err = io.WriteString(c, "x")
						time.Sleep(10 * time.Millisecond)
					}
					failed <- err
					return err
				}).Stream()
				s := w.serve(t, app)
				s.open("GET", "/", nil)
				equal(t, "writing has failed", receive(t, failed) != nil, true)
				body := silentBody(t)
				go func() { _, _ = s.Post(s.url, "text/plain", body) }() //nolint:bodyclose // The request fails, so there is no body.
				equal(t, "reading has failed", receive(t, failed) != nil, true)
			})
		})
	}
}
