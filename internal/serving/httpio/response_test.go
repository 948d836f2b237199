package httpio_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flight/flight/internal/serving/httpio"
)

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func write(t *testing.T, w io.Writer, text string) {
	t.Helper()
	if _, err := io.WriteString(w, text); err != nil {
		t.Error(err)
	}
}

func recorded(limit int) (*httpio.Response, *httptest.ResponseRecorder) {
	r, out := new(httpio.Response), httptest.NewRecorder()
	r.Begin(out, limit, nil)
	return r, out
}

type answer struct {
	*http.Response
	body string
}

// served runs a handler behind a real server on loopback, and waits for it to end.
func served(t *testing.T, method string, http2 bool, handle func(*httpio.Response)) answer {
	t.Helper()
	ended := make(chan struct{})
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		defer close(ended)
		var r httpio.Response
		r.Begin(w, 8<<10, nil)
		if method == http.MethodHead {
			r.DropBody(func() {})
		}
		handle(&r)
		r.Send()
	}))
	server.EnableHTTP2 = http2
	if http2 {
		server.StartTLS()
	} else {
		server.Start()
	}
	defer server.Close()
	request, _ := http.NewRequestWithContext(t.Context(), method, server.URL, nil)
	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	body, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		t.Fatal(err)
	}
	<-ended
	return answer{response, string(body)}
}

func TestResponse_IsHeldUntilSend(t *testing.T) {
	r, out := recorded(8)
	r.WriteHeader(201)
	r.WriteHeader(500)
	write(t, r, "<html>ab")
	same(t, "status", r.Status(), 201)
	same(t, "left early", r.Released() || out.Body.Len() > 0, false)
	same(t, "counts writes", r.Writes() > 0, true)
	r.SetStatus(202)
	r.Header().Set("X-Late", "1")
	r.Send()
	same(t, "status", out.Code, 202)
	same(t, "body", out.Body.String(), "<html>ab")
	for name, want := range map[string]string{"X-Late": "1", "Content-Length": "8", "Content-Type": "text/plain; charset=utf-8"} {
		same(t, name, out.Result().Header.Get(name), want)
	}
}

func TestFlush_IsFinal(t *testing.T) {
	for name, flush := range map[string]func(*httpio.Response){
		"limit":  func(r *httpio.Response) { write(t, r, "cd") },
		"flush":  func(r *httpio.Response) { write(t, r, "c"); r.Flush(); write(t, r, "d") },
		"stream": func(r *httpio.Response) { r.Stream(t.Context()); write(t, r, "c"); write(t, r, "d") },
	} {
		r, out := recorded(3)
		rewind := r.Mark()
		write(t, r, "ab")
		flush(r)
		r.SetStatus(500)
		r.Reset()
		rewind()
		same(t, name+": body before Send", out.Body.String(), map[bool]string{true: "abcd", false: "abc"}[name == "stream"])
		same(t, name+": flushed", out.Flushed, name != "limit")
		r.Send()
		same(t, name+": body", out.Body.String(), "abcd")
		same(t, name+": status", r.Status(), 200)
		same(t, name+": size", r.Size(), 4)
		same(t, name+": length", out.Header().Get("Content-Length"), "")
	}
}

func TestStream_EndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, _ := recorded(8)
	r.Stream(ctx)
	r.Mark()()
	cancel()
	_, err := r.WriteString("a")
	same(t, "error", err, context.Canceled)
}

func TestReset_DropsTheBodyAndItsHeaders(t *testing.T) {
	r, out := recorded(64)
	dropped := []string{"Content-Type", "Content-Encoding", "Etag", "Location", "Trailer", "X-Sum", http.TrailerPrefix + "X-Late"}
	for _, name := range append(dropped, "Set-Cookie") {
		r.Header().Set(name, "x-sum")
	}
	r.WriteHeader(201)
	write(t, r, "half")
	r.Reset()
	r.WriteHeader(500)
	r.Send()
	same(t, "status", out.Code, 500)
	same(t, "body", out.Body.String(), "")
	same(t, "cookie", out.Header().Get("Set-Cookie"), "x-sum")
	for _, name := range dropped {
		same(t, name, out.Header().Get(name), "")
	}
}

func TestMark_RestoresEverything(t *testing.T) {
	r, out := recorded(64)
	r.Header().Set("X-A", "1")
	write(t, r, "kept")
	rewind := r.Mark()
	for range 2 {
		r.Reset()
		r.Header().Add("X-A", "2")
		r.WriteHeader(404)
		write(t, r, "dropped")
		rewind()
	}
	r.Send()
	same(t, "status", out.Code, 200)
	same(t, "body", out.Body.String(), "kept")
	same(t, "header", strings.Join(out.Header()["X-A"], ","), "1")
}

func TestBegin_ForgetsTheLastResponse(t *testing.T) {
	r, _ := recorded(64)
	r.DropBody(func() {})
	r.Header().Set("X-A", "1")
	r.WriteHeader(404)
	write(t, r, "old")
	out := httptest.NewRecorder()
	r.Begin(out, 64, nil)
	write(t, r, "new")
	r.Send()
	same(t, "status", out.Code, 200)
	same(t, "body", out.Body.String(), "new")
	same(t, "header", r.Header().Get("X-A"), "")
}

func TestNest_LeavesTheLengthToTheOuterResponse(t *testing.T) {
	outer, out := recorded(64)
	outer.SetStatus(201)
	inner := outer.Nest().Around(outer)
	write(t, inner, "in")
	inner.Send()
	write(t, outer, "out")
	outer.Send()
	same(t, "status", out.Code, 201)
	same(t, "length", out.Header().Get("Content-Length"), "5")
}

func TestSend_SomeStatusesHaveNoBody(t *testing.T) {
	for _, status := range []int{204, 304} {
		r, out := recorded(64)
		r.WriteHeader(status)
		write(t, r, "a")
		r.Send()
		same(t, "body and headers", out.Body.Len()+len(out.Header()), 0)
	}
}

func TestHead_HasTheHeadersOfGet(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		for _, sniffs := range []bool{false, true} {
			handle := func(r *httpio.Response) {
				if sniffs {
					r.Sniff()
				}
				write(t, r, "<html>"+strings.Repeat("a", 4994))
			}
			get, head := served(t, "GET", http2, handle), served(t, "HEAD", http2, handle)
			same(t, "lengths", [3]int64{int64(len(get.body)), get.ContentLength, head.ContentLength}, [3]int64{5000, 5000, 5000})
			same(t, "type", head.Header.Get("Content-Type"), get.Header.Get("Content-Type"))
			same(t, "sniffed", strings.HasPrefix(get.Header.Get("Content-Type"), "text/html"), sniffs)
		}
	}
}

func TestHead_PastTheLimitHasTheTypeOfGet(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		head := served(t, "HEAD", http2, func(r *httpio.Response) {
			r.Sniff()
			_, _ = r.WriteString("<html>" + strings.Repeat("a", 9000))
		})
		same(t, "type", head.Header.Get("Content-Type"), "text/html; charset=utf-8")
		same(t, "length", head.Header.Get("Content-Length"), "")
	}
}

func TestHead_DoesNotDrainAStream(t *testing.T) {
	r, out := recorded(4)
	told := 0
	r.DropBody(func() { told++ })
	_, err := io.Copy(r, strings.NewReader("past the limit"))
	same(t, "cancelled", errors.Is(err, context.Canceled), true)
	r.Flush()
	same(t, "calls of done", told, 1)
	same(t, "left before Send", r.Released() || out.Flushed, false)
	r.Send()
	same(t, "flushed, without a length", out.Flushed && out.Header().Get("Content-Length") == "", true)
	same(t, "body", out.Body.String(), "")
}

func TestTrailers_FollowTheBody(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		for _, key := range []string{"X-Sum", http.TrailerPrefix + "X-Sum"} {
			got := served(t, "GET", http2, func(r *httpio.Response) {
				if key == "X-Sum" {
					r.Header().Set("Trailer", "X-Other, x-sum")
				}
				write(t, r, "body")
				r.Header().Set(key, "7")
			})
			same(t, key+" as a trailer", got.Trailer.Get("X-Sum"), "7")
			same(t, key+" as a header", got.Header.Get("X-Sum"), "")
		}
	}
}

func TestWriteHeader_EarlyHintsDoNotFlush(t *testing.T) {
	got := served(t, "GET", false, func(r *httpio.Response) {
		r.WriteHeader(http.StatusEarlyHints)
		r.WriteHeader(201)
	})
	same(t, "status", got.StatusCode, 201)
}

func TestHijack_HandsOverTheConnection(t *testing.T) {
	got := served(t, "GET", false, func(r *httpio.Response) {
		conn, _, err := http.NewResponseController(r).Hijack()
		if err != nil {
			t.Error(err)
			return
		}
		write(t, conn, "HTTP/1.1 202 Accepted\r\n\r\nraw")
		same(t, "close", conn.Close(), nil)
		_, err = r.WriteString("late")
		same(t, "a later write", err, http.ErrHijacked)
		same(t, "hijacked", r.IsHijacked(), true)
	})
	same(t, "body", got.body, "raw")
}

func TestHijack_SendsTheHeadersOfWhatWasWritten(t *testing.T) {
	got := served(t, "GET", false, func(r *httpio.Response) {
		r.Header().Set("Content-Length", "4")
		write(t, r, "held")
		if conn, _, err := r.Hijack(); err == nil {
			same(t, "close", conn.Close(), nil)
		}
	})
	same(t, "body", got.body, "held")
}

func TestHijack_FailureKeepsTheResponseHeld(t *testing.T) {
	r, out := recorded(8)
	_, _, err := r.Hijack()
	same(t, "unsupported", errors.Is(err, http.ErrNotSupported), true)
	same(t, "flushed", r.Released(), false)
	same[http.ResponseWriter](t, "Unwrap", r.Unwrap(), out)
}

func TestReadFrom_FileFlushes(t *testing.T) {
	name := filepath.Join(t.TempDir(), "file")
	same(t, "writing", os.WriteFile(name, []byte("file"), 0o600), nil)
	got := served(t, "GET", false, func(r *httpio.Response) {
		file, _ := os.Open(name)
		_, err := r.ReadFrom(strings.NewReader("text "))
		same(t, "flushed by text", r.Released(), false)
		_, fileErr := r.ReadFrom(file)
		same(t, "errors", errors.Join(err, fileErr, file.Close()), nil)
		same(t, "flushed by a file", r.Released(), true)
		same(t, "size", r.Size(), 9)
	})
	same(t, "body", got.body, "text file")
}

type closedWriter struct{ http.ResponseWriter }

func (closedWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestWrite_FailureIsRemembered(t *testing.T) {
	var r httpio.Response
	r.Begin(closedWriter{httptest.NewRecorder()}, 0, nil)
	same(t, "broken before", r.WriteFailed(), false)
	_, err := r.Write([]byte("a"))
	same(t, "error", err, io.ErrClosedPipe)
	same(t, "broken", r.WriteFailed(), true)
}

func TestReadFrom_FileFlushesOnAnyWriter(t *testing.T) {
	file, err := os.Open("response.go")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var r httpio.Response
	out := httptest.NewRecorder()
	r.Begin(out, 1<<20, nil)
	n, err := r.ReadFrom(file)
	same(t, "sent at once, but for its end", err == nil && n > 0 && r.Released() && int64(out.Body.Len()) == n-1, true)
	r.Send()
	same(t, "sent", int64(out.Body.Len()), n)
}
