package engine_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

const shortStall = 400 * time.Millisecond

// protocol is a way to serve: how TLS is turned on, if at all, and which version of HTTP the client speaks.
type protocol struct {
	tls   string
	http2 bool
}

var protocols = map[string]protocol{
	"plain": {}, "h2c": {"", true}, "files": {"files", false}, "hook h2": {"hook", true},
	"listener": {"listener", false}, "listener h2": {"listener", true},
}

// onEachProtocol runs a test on a loopback server for each protocol. The runs are concurrent, since these tests
// mostly wait.
func onEachProtocol(t *testing.T, test func(*testing.T, protocol)) {
	t.Parallel()
	var runs sync.WaitGroup
	for name, w := range protocols {
		runs.Go(func() { t.Run(name, func(t *testing.T) { test(t, w) }) })
	}
	runs.Wait()
}

var testCertificate = sync.OnceValues(func() (tls.Certificate, *x509.CertPool) {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	return server.TLS.Certificates[0], roots
})

type liveServer struct {
	*http.Client
	t         *testing.T
	url, addr string
	tls       *tls.Config
	stop      func()
	done      chan error
}

func (w protocol) serve(t *testing.T, app *engine.Engine) *liveServer {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s := &liveServer{t: t, addr: listener.Addr().String(), url: "http://" + listener.Addr().String(), done: make(chan error, 1)}
	if w.tls != "" {
		_, roots := testCertificate()
		s.url, s.tls, listener = "https://"+s.addr, &tls.Config{RootCAs: roots}, w.secure(t, app, listener)
	}
	app.Config.H2C = w.http2 && w.tls == ""
	transport := &http.Transport{TLSClientConfig: s.tls.Clone(), Protocols: new(http.Protocols), HTTP2: &http.HTTP2Config{MaxReceiveBufferPerStream: 64 << 10}}
	transport.Protocols.SetHTTP1(!w.http2)
	transport.Protocols.SetHTTP2(w.http2)
	transport.Protocols.SetUnencryptedHTTP2(app.Config.H2C)
	s.Client = &http.Client{Transport: transport, Timeout: 3 * waitLimit}
	must(t, app.Build())
	ctx, stop := context.WithCancel(t.Context())
	s.stop = stop
	go func() { s.done <- app.Serve(ctx, listener) }()
	t.Cleanup(transport.CloseIdleConnections)
	return s
}

func (w protocol) secure(t *testing.T, app *engine.Engine, listener net.Listener) net.Listener {
	certificate, _ := testCertificate()
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, NextProtos: []string{"h2", "http/1.1"}}
	switch before := app.Config.Server; w.tls {
	case "listener":
		return tls.NewListener(listener, config)
	case "hook":
		app.Config.Server = func(s *http.Server) {
			s.TLSConfig = config
			if before != nil {
				before(s)
			}
		}
	default:
		key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
		must(t, err)
		path := filepath.Join(t.TempDir(), "both.pem")
		both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
		must(t, os.WriteFile(path, both, 0o600))
		app.Config.CertFile, app.Config.KeyFile = path, path
	}
	return listener
}

// raw sends text on a new HTTP/1 connection.
func (s *liveServer) raw(text string) net.Conn {
	dial := net.Dial
	if s.tls != nil {
		dial = (&tls.Dialer{Config: s.tls}).Dial
	}
	conn, err := dial("tcp", s.addr)
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	must(s.t, conn.SetDeadline(time.Now().Add(2*waitLimit)))
	_, err = io.WriteString(conn, text)
	must(s.t, err)
	return conn
}

func (s *liveServer) open(method, path string, body io.Reader, header ...string) *http.Response {
	s.t.Helper()
	r, err := http.NewRequest(method, s.url+path, body)
	must(s.t, err)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	response, err := s.Do(r)
	must(s.t, err)
	s.t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

func textUntilEnd(t *testing.T, from io.Reader) string {
	t.Helper()
	all, err := io.ReadAll(from)
	must(t, err)
	return string(all)
}

func echoBody(c *engine.Context) error {
	body, err := c.Body()
	if err != nil {
		return err
	}
	return c.Text(http.StatusOK, string(body))
}

func hijackInto(conns chan net.Conn) engine.Handler {
	return func(c *engine.Context) error {
		conn, _, err := http.NewResponseController(c.Response()).Hijack()
		conns <- conn
		return err
	}
}
