package ecosystem

import (
	"bufio"
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/klauspost/compress/gzhttp"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

// compress gives each coding an ETag of its own, and shows handlers the tag that they have set.
func compress(next http.Handler) http.Handler {
	wrap, _ := gzhttp.NewWrapper(gzhttp.SuffixETag("+gzip")) // This option cannot fail.
	unsuffixed := strings.NewReplacer(`+gzip"`, `"`, `+zstd"`, `"`)
	return wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for _, name := range []string{"If-Match", "If-None-Match"} {
			for i, tags := range r.Header[name] {
				r.Header[name][i] = unsuffixed.Replace(tags)
			}
		}
		next.ServeHTTP(w, r)
	}))
}

func decoded(t *testing.T, response *http.Response) io.Reader {
	t.Helper()
	if response.Header.Get("Content-Encoding") != "gzip" {
		return response.Body
	}
	reader, err := gzip.NewReader(response.Body)
	must(t, err)
	return reader
}

func TestGzip_CompressionKeepsBodiesErrorsAndHead(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		long, app := strings.Repeat("flight ", 1000), newApp()
		app.Get("/long", func() string { return long })
		app.Get("/long-error", func() error { return flight.Error(409, long) })
		app.Get("/half", func(c *flight.Context) error {
			_, _ = io.WriteString(c, long)
			return flight.Error(422, "refused")
		})
		app.Get("/panic", func(c *flight.Context) error {
			_, _ = io.WriteString(c, long)
			panic("broken")
		})
		url := start(app, compress)

		for _, want := range []struct {
			path, encoding, text string
			status               int
		}{
			{"/long", "gzip", long, 200},
			{"/long-error", "gzip", long, 409},
			{"/half", "", "refused", 422},
			{"/panic", "", "Internal Server Error", 500},
			{"/nowhere", "", "Not Found", 404},
		} {
			response := open(t, "GET", url+want.path, "Accept-Encoding", "gzip")
			body, err := io.ReadAll(decoded(t, response))
			must(t, err)
			equal(t, want.path+" status", response.StatusCode, want.status)
			equal(t, want.path+" encoding", response.Header.Get("Content-Encoding"), want.encoding)
			equal(t, want.path+" has its text", strings.Contains(string(body), want.text), true)

			head := open(t, "HEAD", url+want.path, "Accept-Encoding", "gzip")
			equal(t, want.path+" HEAD status", head.StatusCode, want.status)
			equal(t, want.path+" HEAD type", head.Header.Get("Content-Type"), response.Header.Get("Content-Type"))
		}
		response, body := fetch(t, "GET", url+"/long")
		equal(t, "is plain unless asked", body == long, true)
		equal(t, "Vary", response.Header.Get("Vary"), "Accept-Encoding")
	})
}

func TestGzip_CompressionFollowsAFailedCommit(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		type transaction struct{}
		app := newApp()
		app.ProvideScoped(func() (*transaction, func(error) error, error) {
			return &transaction{}, func(error) error { return io.ErrClosedPipe }, nil
		})
		app.Post("/", func(*transaction) string { return strings.Repeat("saved ", 1000) })

		response := open(t, "POST", start(app, compress), "Accept-Encoding", "gzip")
		body, err := io.ReadAll(decoded(t, response))
		must(t, err)
		equal(t, "status", response.StatusCode, 500)
		equal(t, "is the error", strings.Contains(string(body), "Internal Server Error"), true)
	})
}

// The handler sends an event only when the client has all that came before, so any buffering stalls the test.
func TestGzip_CompressedEventsLeaveAsTheyAreSent(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		next, app := make(chan string, 1), newApp()
		app.Config.Heartbeat = 10 * patience
		app.Get("/", func(events *stream.SSE) error {
			for {
				select {
				case word := <-next:
					if err := events.Send(stream.Event{Data: word}); err != nil {
						return err
					}
				case <-events.Context().Done():
					return nil
				}
			}
		})
		url := start(app, compress)

		equal(t, "HEAD", open(t, "HEAD", url, "Accept-Encoding", "gzip").StatusCode, 200)
		response := open(t, "GET", url, "Accept-Encoding", "gzip")
		equal(t, "is an event stream", strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream"), true)
		lines := bufio.NewScanner(decoded(t, response))
		for _, word := range []string{"one", strings.Repeat("two", 1000), "three"} {
			next <- word
			for lines.Text() != "data: "+word {
				if !lines.Scan() {
					t.Fatalf("%.5s did not come: %v", word, lines.Err())
				}
			}
		}
	})
}

func TestCompression_EachCodingHasItsETag(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		long, app := strings.Repeat("flight ", 1000), newApp()
		app.Get("/note", func(c *flight.Context) error {
			if c.ETag("7") {
				return nil
			}
			return c.Text(200, long)
		})
		app.Put("/note", func(c *flight.Context) error { return c.IfMatch("7") })
		url := start(app, compress) + "/note"

		for coding, tag := range map[string]string{"identity": `"7"`, "gzip": `"7+gzip"`, "zstd": `"7+zstd"`} {
			status := func(method, condition, tag string) int {
				return open(t, method, url, "Accept-Encoding", coding, condition, tag).StatusCode
			}
			stale := strings.Replace(tag, "7", "6", 1)
			equal(t, coding+" tag", open(t, "GET", url, "Accept-Encoding", coding).Header.Get("ETag"), tag)
			equal(t, coding+" current copy", status("GET", "If-None-Match", stale+", "+tag), 304)
			equal(t, coding+" stale copy", status("GET", "If-None-Match", stale), 200)
			equal(t, coding+" current update", status("PUT", "If-Match", tag) < 300, true)
			equal(t, coding+" stale update", status("PUT", "If-Match", stale), 412)
		}
	})
}

func TestCompression_FilesKeepTheirConditions(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		long, app := &fstest.MapFile{Data: []byte(strings.Repeat("flight ", 1000))}, newApp()
		app.Static("/", fstest.MapFS{"plain.txt": long, "packed.txt": long, "packed.txt.gz": {Data: []byte("packed")}}).Precompressed()
		url := start(app, compress)

		for _, path := range []string{"/plain.txt", "/packed.txt"} {
			tag := open(t, "GET", url+path, "Accept-Encoding", "gzip").Header.Get("ETag")
			equal(t, path+" current copy", open(t, "GET", url+path, "Accept-Encoding", "gzip", "If-None-Match", tag).StatusCode, 304)
			equal(t, path+" resumed in another coding", open(t, "GET", url+path, "Range", "bytes=3-", "If-Range", tag).StatusCode, 200)
		}
	})
}
