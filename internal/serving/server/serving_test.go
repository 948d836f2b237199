package server_test

import (
	"bufio"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/flight/flight/internal/serving/server"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wrappingListener hides the type of each connection, as netutil.LimitListener does.
type wrappingListener struct {
	net.Listener
	wrap func(*tls.Conn) net.Conn
}

func (l wrappingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return l.wrap(conn.(*tls.Conn)), nil
}

func TestStall_WrappedTLSConnectionIsKeptUntilClientStalls(t *testing.T) {
	const stall = time.Second
	source := httptest.NewTLSServer(nil) // Only its certificate and its client are used.
	source.Close()
	for want, wrap := range map[string]func(*tls.Conn) net.Conn{
		"TLS false": func(c *tls.Conn) net.Conn { return struct{ net.Conn }{c} },
		"TLS true":  func(c *tls.Conn) net.Conn { return struct{ *tls.Conn }{c} },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			listener, err := tls.Listen("tcp", "127.0.0.1:0", &tls.Config{Certificates: source.TLS.Certificates})
			must(t, err)
			group, dropped := server.NewGroup(), make(chan error, 1)
			defer group.Close()
			handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, err := fmt.Fprint(w, "TLS ", r.TLS != nil)
				for r.URL.Path == "/endless" && err == nil {
					_, err = w.Write(make([]byte, 1<<20))
					if err != nil {
						dropped <- err
					}
				}
			})
			go func() { _ = group.Serve(&http.Server{Handler: handler}, wrappingListener{listener, wrap}, stall) }()
			conn, err := tls.Dial("tcp", listener.Addr().String(), source.Client().Transport.(*http.Transport).TLSClientConfig)
			must(t, err)
			defer conn.Close()
			must(t, conn.SetDeadline(time.Now().Add(20*time.Second)))
			for reader, i := bufio.NewReader(conn), 0; i < 2; i++ {
				// Stay idle for longer than a tick, which must not break the connection.
				// The deadline is on a real socket, so this has to be real time.
				time.Sleep(stall / 4)
				fmt.Fprint(conn, "GET / HTTP/1.1\r\nHost: a\r\n\r\n")
				response, err := http.ReadResponse(reader, nil)
				must(t, err)
				if body, err := io.ReadAll(response.Body); string(body) != want {
					t.Errorf("got %q, %v", body, err)
				}
			}
			fmt.Fprint(conn, "GET /endless HTTP/1.1\r\nHost: a\r\n\r\n")
			select {
			case err := <-dropped:
				if err == nil {
					t.Error("the endless write ended without an error")
				}
			case <-time.After(20 * time.Second):
				t.Error("a client that reads nothing is kept")
			}
		})
	}
}

// signalSelf runs in a child process. It sends itself SIGTERM twice, pause apart, and a third time after release,
// and prints what happens. It sleeps in real time, because signals come from the operating system, and an ignored
// signal has no effect that could be waited for.
func signalSelf(pause time.Duration) {
	first, second, release := server.Signals()
	self, _ := os.FindProcess(os.Getpid())
	_ = self.Signal(syscall.SIGTERM)
	<-first.Done()
	time.Sleep(pause)
	_ = self.Signal(syscall.SIGTERM)
	wait, cancel := context.WithTimeout(second, max(10*pause, 20*time.Millisecond))
	defer cancel()
	<-wait.Done()
	release()
	fmt.Println("cut short:", second.Err() != nil)
	_ = self.Signal(syscall.SIGTERM)
	time.Sleep(max(10*pause, 20*time.Millisecond))
	fmt.Println("still alive")
}

func TestSignals_ImmediateRepeatIsIgnored(t *testing.T) {
	if pause, err := time.ParseDuration(os.Getenv("SIGNAL_PAUSE")); err == nil {
		signalSelf(pause)
		return
	}
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send SIGTERM")
	}
	t.Parallel()
	for pause, want := range map[string]string{"0s": "cut short: false\nstill alive\n", "600ms": "cut short: true\n"} {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestSignals_ImmediateRepeatIsIgnored$")
		child.Env = append(os.Environ(), "SIGNAL_PAUSE="+pause)
		output, _ := child.Output() // The last signal may kill it.
		if got, _, _ := strings.Cut(string(output), "PASS"); got != want {
			t.Errorf("after %s: got %q, want %q", pause, got, want)
		}
	}
}
