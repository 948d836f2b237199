package exchange_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/textproto"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// waitLimit bounds a wait that only a fault makes long.
const waitLimit = 10 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(waitLimit):
		t.Fatal("nothing arrived")
	}
	return value
}

type logLine struct {
	Level, Message, Error string
	ID                    string `json:"request_id"`
	Status                int
	Cut                   bool
}

// logRecorder keeps the lines of a logger.
type logRecorder struct {
	mu    sync.Mutex
	lines []logLine
}

func (l *logRecorder) Write(p []byte) (int, error) {
	var line logLine
	err := json.Unmarshal(p, &line)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, line)
	return len(p), err
}

func (l *logRecorder) where(holds func(logLine) bool) []logLine {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.lines), func(line logLine) bool { return !holds(line) })
}

func isError(line logLine) bool  { return line.Level == "error" }
func isAccess(line logLine) bool { return line.Message == "request" }

func newApp() (*flight.Engine, *logRecorder) {
	app, log := flight.New(), &logRecorder{}
	app.Config.Logger, app.Config.H2C, app.Config.ShutdownTimeout = zerolog.New(log), true, waitLimit
	return app, log
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	return listener
}

// site is a client of one server.
type site struct {
	addr  string
	dial  func(network, addr string) (net.Conn, error)
	http2 *http.Transport
	stop  func() error
}

func newSite(t *testing.T, listener net.Listener, stop func() error) *site {
	s := &site{addr: listener.Addr().String(), dial: net.Dial, http2: &http.Transport{Protocols: new(http.Protocols), ExpectContinueTimeout: waitLimit, DisableCompression: true}}
	s.http2.Protocols.SetUnencryptedHTTP2(true)
	s.stop = sync.OnceValue(func() error { s.http2.CloseIdleConnections(); return stop() })
	t.Cleanup(func() { _ = s.stop() })
	return s
}

func serve(t *testing.T, app *flight.Engine) *site { return serveOn(t, app, listen(t)) }

func serveOn(t *testing.T, app *flight.Engine, listener net.Listener) *site {
	t.Helper()
	must(t, app.Build())
	ctx, stop := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- app.Serve(ctx, listener) }()
	return newSite(t, listener, func() error { stop(); return <-served })
}

var protocols = []string{"HTTP/1.0", "HTTP/1.1", "HTTP/2"}

// call is a request. A body is sent only after 100 Continue if expects is set.
type call struct {
	protocol, method, target string
	header                   http.Header
	body                     string
	expects, chunked         bool
}

// answer is all that a client has seen. Err says that it is not whole.
type answer struct {
	informational   []int
	status          int
	header, trailer http.Header
	body            string
	closes, hangs   bool
	err             error
}

func (a answer) isSuccess() bool { return a.err == nil && a.status < 400 }

func (s *site) get(target string) answer {
	return s.do(context.Background(), call{protocol: "HTTP/1.1", method: "GET", target: target})
}

// do never retries. The client leaves when ctx ends.
func (s *site) do(ctx context.Context, c call) (a answer) {
	ctx, cancel := context.WithTimeout(ctx, waitLimit)
	defer cancel()
	defer func() { a.hangs = errors.Is(ctx.Err(), context.DeadlineExceeded) }()
	c.header = c.header.Clone()
	if c.header == nil {
		c.header = http.Header{}
	}
	if c.expects {
		c.header.Set("Expect", "100-continue")
	}
	if c.protocol == "HTTP/2" {
		return s.doHTTP2(ctx, c)
	}
	conn, err := s.dial("tcp", s.addr)
	if err != nil {
		return answer{err: err}
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	head, body := c.text()
	if !c.expects && len(body) < 1000 { // A later write could swallow a reset that the read should get.
		head, body = head+body, ""
	}
	sendBody := sync.OnceFunc(func() { go func() { _, _ = io.WriteString(conn, body) }() }) // The server may not want it.
	if _, err := io.WriteString(conn, head); err != nil {
		return answer{err: err}
	}
	if !c.expects && body != "" {
		sendBody()
	}
	for reader := bufio.NewReader(conn); ; {
		response, err := http.ReadResponse(reader, &http.Request{Method: c.method})
		if err != nil || response.StatusCode >= 200 {
			return a.with(response, err)
		}
		a.informational = append(a.informational, response.StatusCode)
		if response.StatusCode == http.StatusContinue {
			sendBody()
		}
	}
}

func (c call) text() (head, body string) {
	body = c.body
	if c.chunked && c.protocol != "HTTP/1.0" {
		c.header.Set("Transfer-Encoding", "chunked")
		body = fmt.Sprintf("%x\r\n%s\r\n0\r\n\r\n", len(body), body)
	} else if body != "" {
		c.header.Set("Content-Length", fmt.Sprint(len(body)))
	}
	var lines bytes.Buffer
	_ = c.header.Write(&lines) // A buffer takes every write.
	return fmt.Sprintf("%s %s %s\r\nHost: test\r\n%s\r\n", c.method, c.target, c.protocol, &lines), body
}

func (s *site) doHTTP2(ctx context.Context, c call) answer {
	var a answer
	var mu sync.Mutex
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{Got1xxResponse: func(code int, _ textproto.MIMEHeader) error {
		mu.Lock()
		defer mu.Unlock()
		a.informational = append(a.informational, code)
		return nil
	}})
	r, err := http.NewRequestWithContext(ctx, c.method, "http://"+s.addr+c.target, strings.NewReader(c.body))
	if err != nil {
		return answer{err: err}
	}
	r.Header, r.GetBody = c.header, nil
	if c.chunked {
		r.ContentLength = -1
	}
	response, err := s.http2.RoundTrip(r)
	mu.Lock()
	seen := a
	mu.Unlock()
	return seen.with(response, err)
}

func (a answer) with(response *http.Response, err error) answer {
	a.err = err
	if err != nil {
		return a
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.Header.Get("Content-Encoding") == "gzip" && err == nil && len(body) > 0 {
		var plain io.Reader
		plain, err = gzip.NewReader(bytes.NewReader(body))
		if err == nil {
			body, err = io.ReadAll(plain)
		}
	}
	a.status, a.header, a.trailer, a.body, a.closes, a.err = response.StatusCode, response.Header, response.Trailer, string(body), response.Close, err
	return a
}

// record sends a request without a server, with headers as pairs of name and value.
func record(t *testing.T, app *flight.Engine, line, body string, header ...string) *httptest.ResponseRecorder {
	t.Helper()
	must(t, app.Build())
	method, target, _ := strings.Cut(line, " ")
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, target, strings.NewReader(body))
	for pair := range slices.Chunk(header, 2) {
		r.Header.Add(pair[0], pair[1])
	}
	app.ServeHTTP(w, r)
	return w
}

// recordUnder gets / without a server, under a client's context.
func recordUnder(ctx context.Context, app *flight.Engine) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequestWithContext(ctx, "GET", "/", nil))
	return w
}

// statusWriter is the commonest wrapper of all: it can neither flush nor be unwrapped.
type statusWriter struct{ http.ResponseWriter }

type unwrappingWriter struct{ http.ResponseWriter }

func (w unwrappingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func replacingWriter(wrap func(http.ResponseWriter) http.ResponseWriter) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(wrap(w), r) })
	}
}

var (
	hidingFlush = replacingWriter(func(w http.ResponseWriter) http.ResponseWriter { return statusWriter{w} })
	wrapping    = replacingWriter(func(w http.ResponseWriter) http.ResponseWriter { return unwrappingWriter{w} })
)

func timeLimit(next http.Handler) http.Handler { return http.TimeoutHandler(next, waitLimit, "late") }

// limitUntil is http.TimeoutHandler, which gives up when the channel is closed.
func limitUntil(giveUp <-chan struct{}) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		limited := timeLimit(next)
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			go func() {
				select {
				case <-giveUp:
					cancel()
				case <-ctx.Done():
				}
			}()
			limited.ServeHTTP(w, r.WithContext(ctx))
		})
	}
}

type gzipWriter struct {
	http.ResponseWriter
	zip *gzip.Writer
}

func (w gzipWriter) WriteHeader(status int) {
	w.Header().Del("Content-Length")
	w.ResponseWriter.WriteHeader(status)
}

func (w gzipWriter) Write(p []byte) (int, error) { return w.zip.Write(p) }

func (w gzipWriter) FlushError() error {
	return errors.Join(w.zip.Flush(), http.NewResponseController(w.ResponseWriter).Flush())
}

func gzipped(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		zip := gzip.NewWriter(w)
		defer zip.Close()
		next.ServeHTTP(gzipWriter{w, zip}, r)
	})
}

// cancelling is the usual way to give the rest of a request a deadline.
func cancelling(next flight.Handler) flight.Handler {
	return func(c *flight.Context) error {
		ctx, cancel := context.WithTimeout(c.Context(), waitLimit)
		defer cancel()
		c.SetContext(ctx)
		return next(c)
	}
}

// failingAt reads like its source, but fails at an offset.
type failingAt struct {
	io.ReadSeeker
	offset int64
	fail   func() error
}

func (f failingAt) Read(p []byte) (int, error) {
	at, _ := f.Seek(0, io.SeekCurrent)
	if at == f.offset {
		if err := f.fail(); err != nil {
			return 0, err
		}
	}
	if at < f.offset {
		p = p[:min(int64(len(p)), f.offset-at)]
	}
	return f.ReadSeeker.Read(p)
}
