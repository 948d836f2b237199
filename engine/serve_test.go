package engine_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

func TestServe_EachLimitHasItsStatus(t *testing.T) {
	type tree struct {
		Next *tree `json:"a" xml:"a" form:"a"`
	}
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app := newApp()
		app.Config.UploadLimit, app.Config.UploadParts = 2000, 2
		app.Post("/", echoBody).BodyLimit(10)
		app.Post("/bind", func(c *engine.Context) error { return c.Bind(new(tree)) })
		s := w.serve(t, app)
		equal(t, "path", s.open("GET", "/"+strings.Repeat("x", 8<<10), nil).StatusCode, 414)
		equal(t, "fits", s.open("POST", "/", io.MultiReader(strings.NewReader("0123456789"))).StatusCode, 200)
		equal(t, "body", s.open("POST", "/", strings.NewReader("0123456789x")).StatusCode, 413)
		equal(t, "chunked", s.open("POST", "/", io.MultiReader(strings.NewReader("0123456789x"))).StatusCode, 413)
		part := "--b\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n"
		for _, body := range []string{strings.Repeat(part+"x\r\n", 3), part + strings.Repeat("x", 2000) + "\r\n"} {
			equal(t, "upload", s.open("POST", "/bind", io.MultiReader(strings.NewReader(body+"--b--\r\n")), "Content-Type", "multipart/form-data; boundary=b").StatusCode, 413)
		}
		const depth = 10100
		for kind, body := range map[string]string{
			"json":                  strings.Repeat(`{"a":`, depth) + "null" + strings.Repeat("}", depth),
			"xml":                   strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth),
			"x-www-form-urlencoded": "a" + strings.Repeat("[a]", depth) + "=1",
		} {
			equal(t, "deep "+kind, s.open("POST", "/bind", strings.NewReader(body), "Content-Type", "application/"+kind).StatusCode, 400)
		}
		if !w.http2 {
			equal(t, "headers", s.open("GET", "/", nil, "X-Large", strings.Repeat("x", 140<<10)).StatusCode, 431)
		}
	})
}

func TestShutdown_FinishesRequestsEndsStreamsThenClosesServices(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app, events, entered, ended := newApp(), &journal{}, make(chan bool), make(chan bool)
		app.Provide(&closable{events})
		app.Get("/stream", func(ctx context.Context) { <-ctx.Done(); close(ended) }).StreamWithHeaders(200, nil)
		app.Get("/", func(ctx context.Context, _ *closable) string {
			entered <- true
			<-ended
			// A shutdown that did not wait for this request would use this time to close the service.
			// A correct one does nothing that could be waited for, and real sockets rule out synctest.
			time.Sleep(shortStall)
			events.note("answered")
			return fmt.Sprint(ctx.Err())
		})
		s := w.serve(t, app)
		stream := s.open("GET", "/stream", nil)
		equal(t, "HTTP/2", stream.ProtoMajor == 2, w.http2)
		go func() { <-entered; s.stop() }()
		equal(t, "context", textUntilEnd(t, s.open("GET", "/", nil).Body), "<nil>")
		equal(t, "stream", textUntilEnd(t, stream.Body), "")
		must(t, receive(t, s.done))
		equal(t, "order", events.take(), "answered closed")
	})
}

func TestShutdown_ClosesHijackedConnectionAtTimeout(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		if w.http2 {
			return
		}
		app, conns := newApp(), make(chan net.Conn, 1)
		app.Config.ShutdownTimeout = shortStall
		app.Get("/", hijackInto(conns))
		s := w.serve(t, app)
		client := s.raw("GET / HTTP/1.1\r\nHost: a\r\n\r\n")
		defer receive(t, conns).Close()
		s.stop()
		wantError(t, receive(t, s.done), "ran out of time")
		equal(t, "rest", textUntilEnd(t, client), "")
	})
}

type switchedService struct{ failures chan error }

func (s *switchedService) HealthCheck() error { return <-s.failures }

func TestHealth_FailsWithServiceAndWhileDraining(t *testing.T) {
	t.Parallel()
	app, service := newApp(), &switchedService{make(chan error, 2)}
	service.failures <- errors.New("down")
	close(service.failures)
	app.Config.DrainDelay, app.Config.ShutdownTimeout = 2*time.Second, 2*time.Second
	app.Provide(service)
	app.Get("/", app.Health())
	s := protocol{}.serve(t, app)
	contains(t, textUntilEnd(t, s.open("GET", "/", nil).Body), "failing")
	equal(t, "status", s.open("GET", "/", nil).StatusCode, 200)
	s.raw("") // An unused connection does not delay shutdown.
	s.stop()
	for !strings.Contains(textUntilEnd(t, s.open("GET", "/", nil).Body), "stopping") {
		runtime.Gosched()
	}
	must(t, receive(t, s.done))
}

func TestStart_StopsOnSignals(t *testing.T) {
	if socket := os.Getenv("FLIGHT_TEST_SOCKET"); socket != "" {
		app := engine.New()
		app.Get("/", hijackInto(make(chan net.Conn, 1)))
		app.Post("/", func(events *engine.Events) { events.Emit(ordered{}) })
		app.On(func(_ ordered, ctx context.Context) { <-ctx.Done() })
		app.Config.AccessLog = true
		fmt.Fprintln(os.Stderr, "returned:", app.Start("unix:"+socket))
		return
	}
	t.Parallel()
	for signals, want := range map[int]string{1: "returned: <nil>", 2: "returned: a second signal has cut the graceful shutdown short; calls of listeners that are lost: 1"} {
		socket := filepath.Join(t.TempDir(), "s")
		stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: socket})
		must(t, err)
		stale.SetUnlinkOnClose(false)
		must(t, stale.Close())
		ctx, cancel := context.WithTimeout(t.Context(), 2*waitLimit)
		t.Cleanup(cancel)
		child := exec.CommandContext(ctx, os.Args[0], "-test.run=^TestStart_StopsOnSignals$")
		child.Env = append(os.Environ(), "FLIGHT_TEST_SOCKET="+socket)
		output, err := child.StderrPipe()
		must(t, err)
		must(t, child.Start())
		lines := bufio.NewScanner(output)
		await := func(text string) {
			for lines.Scan() && !strings.Contains(lines.Text(), text) {
			}
			contains(t, lines.Text(), text)
		}
		await("listening")
		if signals == 2 {
			conn, err := net.Dial("unix", socket)
			must(t, err)
			t.Cleanup(func() { _ = conn.Close() })
			fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\n\r\nGET / HTTP/1.1\r\nHost: a\r\n\r\n")
			await(`"status":101`)
			must(t, child.Process.Signal(os.Interrupt))
			await("stopping")
		}
		must(t, child.Process.Signal(syscall.SIGTERM))
		await(want)
		must(t, child.Wait())
	}
}

func TestServe_ForwardingHeadersOnlyFromTrustedProxies(t *testing.T) {
	for proxy, trusted := range map[string]bool{"127.0.0.0/8": true, "10.0.0.1": false} {
		app := newApp()
		app.Config.TrustedProxies = []string{proxy}
		who := func(c *engine.Context) (string, error) {
			return c.IP() + " " + c.Scheme(), c.SetCookie(&http.Cookie{Name: "a", Value: "b"})
		}
		app.Get("/", who)
		app.Get("/bound", who).Host("example.com").Scheme("https")
		s := protocol{}.serve(t, app)
		header := []string{"X-Forwarded-For", "198.51.100.9, [2001:db8::1]:4711", "X-Forwarded-Proto", "https", "X-Forwarded-Host", "example.com"}
		response := s.open("GET", "/", nil, header...)
		equal(t, "client", textUntilEnd(t, response.Body), map[bool]string{true: "2001:db8::1 https", false: "127.0.0.1 http"}[trusted])
		equal(t, "secure", response.Cookies()[0].Secure, trusted)
		equal(t, "bound route", s.open("GET", "/bound", nil, header...).StatusCode == 200, trusted)
	}
}

func TestAccessLog_OneLinePerRequest(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		app, logs := newLoggedApp()
		app.Config.AccessLog = true
		app.Get("/ok/@id", func(c *engine.Context) string { c.Logger().Info().Msg("mine"); return "four" })
		app.Get("/panic", func() { panic("oh") })
		app.Get("/abort", func(c *engine.Context) { c.Response().Flush(); panic(http.ErrAbortHandler) })
		app.Get("/exit", func(c *engine.Context) { c.Response().Flush(); runtime.Goexit() })
		app.Get("/left", func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }).StreamWithHeaders(200, nil)
		s := w.serve(t, app)
		id := s.open("GET", "/ok/secret?secret", nil, "Authorization", "secret").Header.Get("X-Request-Id")
		equal(t, "a 500 has an id", s.open("GET", "/panic", nil).Header.Get("X-Request-Id") != "", true)
		s.open("GET", "/secret", nil)
		s.open("HEAD", "/left", nil)
		must(t, s.open("GET", "/left", nil).Body.Close())
		for _, path := range []string{"/abort", "/exit"} {
			_, err := io.ReadAll(s.open("GET", path, nil).Body)
			equal(t, path+" is seen as cut", err != nil, true)
		}
		s.stop()
		must(t, receive(t, s.done))
		text := logs.take()
		for part, want := range map[string]int{`"message":"request"`: 7, id: 2, "secret": 0, `"level":"error"`: 1, `"route":"/ok/@id","status":200,"bytes":4,"duration_ms"`: 1, `"status":404`: 1, `"status":500`: 1} {
			equal(t, part+" in "+text, strings.Count(text, part), want)
		}
	})
}

func TestShutdown_SucceedsOnceHijackedConnectionCloses(t *testing.T) {
	onEachProtocol(t, func(t *testing.T, w protocol) {
		if w.http2 {
			return
		}
		app, conns := newApp(), make(chan net.Conn, 1)
		app.Get("/", hijackInto(conns))
		s := w.serve(t, app)
		s.raw("GET / HTTP/1.1\r\nHost: a\r\n\r\n")
		conn := receive(t, conns)
		s.stop()
		must(t, conn.Close())
		must(t, receive(t, s.done))
	})
}

func TestServe_ContentLengthIsExact(t *testing.T) {
	app := newApp()
	app.Get("/@size", func(size int) string { return strings.Repeat("x", size) })
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- app.Serve(ctx, listener) }()
	client := &http.Client{Timeout: waitLimit}
	for _, size := range []int64{0, 1, 2047, 2048, 2049, 70000} {
		for _, send := range []func(string) (*http.Response, error){client.Get, client.Head} {
			response, err := send(fmt.Sprintf("http://%s/%d", listener.Addr(), size))
			must(t, err)
			must(t, response.Body.Close())
			equal(t, response.Request.Method+" length", response.ContentLength, size)
		}
	}
	stop()
	must(t, receive(t, served))
}
