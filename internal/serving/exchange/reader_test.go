package exchange_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flight/flight"
)

const digits = "0123456789"

var noon = time.Date(2024, 5, 6, 12, 0, 0, 0, time.UTC)

func onDisk(t *testing.T, name, text string) *os.File {
	t.Helper()
	name = filepath.Join(t.TempDir(), name)
	must(t, errors.Join(os.WriteFile(name, []byte(text), 0o600), os.Chtimes(name, noon, noon)))
	file, err := os.Open(name)
	must(t, err)
	return file
}

func inMap(name, text string) fs.File {
	file, _ := fstest.MapFS{name: {Data: []byte(text), ModTime: noon}}.Open(name)
	return file
}

// returning has a route that sets headers, given as pairs, and returns a reader.
func returning(open func() io.Reader, set ...string) *flight.Engine {
	app, _ := newApp()
	app.Route("/", func(c *flight.Context) io.Reader {
		for i := 0; i < len(set); i += 2 {
			c.Header().Set(set[i], set[i+1])
		}
		return open()
	})
	return app
}

func fetch(t *testing.T, s *site, line string, header ...string) answer {
	c := call{protocol: "HTTP/1.1", header: http.Header{}}
	c.method, c.target, _ = strings.Cut(line, " ")
	for i := 0; i < len(header); i += 2 {
		c.header.Add(header[i], header[i+1])
	}
	return s.do(t.Context(), c)
}

// brief returns the status, the body and some headers.
func (a answer) brief(names ...string) string {
	parts := []string{fmt.Sprint(a.status), a.body}
	for _, name := range names {
		parts = append(parts, strings.Join(a.header.Values(name), ","))
	}
	if a.err != nil {
		parts = append(parts, a.err.Error())
	}
	return strings.Join(parts, "|")
}

func TestReader_RangesCountFromTheCurrentOffset(t *testing.T) {
	for kind, open := range map[string]func(string) io.Reader{
		"os.File": func(text string) io.Reader { return onDisk(t, "a", text) },
		"fs.File": func(text string) io.Reader { return inMap("a", text) },
		"bytes":   func(text string) io.Reader { return bytes.NewReader([]byte(text)) },
		"section": func(text string) io.Reader {
			return io.NewSectionReader(strings.NewReader("<"+text+">"), 1, int64(len(text)))
		},
	} {
		for _, skipped := range []string{"", "secret"} {
			s := serve(t, returning(func() io.Reader {
				reader := open(skipped + digits)
				_, _ = io.CopyN(io.Discard, reader, int64(len(skipped)))
				return reader
			}))
			for _, c := range [][3]string{
				{"GET", "", "200|0123456789|10|"}, {"HEAD", "", "200||10|"},
				{"GET", "bytes=0-1", "206|01|2|bytes 0-1/10"}, {"HEAD", "bytes=0-1", "206||2|bytes 0-1/10"},
				{"GET", "bytes=-3", "206|789|3|bytes 7-9/10"}, {"GET", "items=0-1", "200|0123456789|10|"},
				{"GET", "bytes=10-", "416|invalid range: failed to overlap\n|33|bytes */10"},
			} {
				got := fetch(t, s, c[0]+" /", "Range", c[1]).brief("Content-Length", "Content-Range")
				equal(t, fmt.Sprint(kind, skipped, c[:2]), strings.Replace(got, "\n||", "\n|33|", 1), c[2]) // A flushed 416 has no length.
			}
			got := fetch(t, s, "GET /", "Range", "bytes=8-9,0-1")
			equal(t, kind+": several", got.err == nil && got.status == 206 && strings.Contains(got.body, "\r\n89\r\n") && strings.Contains(got.body, "\r\n01\r\n"), true)
			equal(t, kind+": POST", fetch(t, s, "POST /", "Range", "bytes=0-1", "If-None-Match", "*").brief(), "200|"+digits)
		}
	}
}

func TestReader_TooManyRangesGetTheWhole(t *testing.T) {
	app := returning(func() io.Reader { return strings.NewReader(longText) })
	equal(t, "body", record(t, app, "GET /", "", "Range", "bytes=0-0"+strings.Repeat(",1-1", 100)).Body.String(), longText)
}

func TestReader_WithoutSeekIsSentWhole(t *testing.T) {
	for _, open := range []func() io.Reader{
		func() io.Reader { return bytes.NewBufferString(digits) },
		func() io.Reader { return struct{ fs.File }{inMap("a", digits)} },
		func() io.Reader { return pipeOf(t, digits) },
		func() io.Reader { return struct{ io.ReadSeekCloser }{pipeOf(t, digits)} },
	} {
		equal(t, "answer", fetch(t, serve(t, returning(open)), "GET /", "Range", "bytes=0-1").brief("Accept-Ranges"), "200|"+digits+"|")
	}
}

func pipeOf(t *testing.T, text string) *os.File {
	r, w, err := os.Pipe()
	must(t, err)
	_, err = w.WriteString(text)
	must(t, errors.Join(err, w.Close()))
	return r
}

func TestReader_CustomisedResponseIgnoresRanges(t *testing.T) {
	for _, c := range []struct {
		shape func(*flight.Context)
		want  string
	}{
		{func(c *flight.Context) { c.Status(201) }, "201|" + digits},
		{func(c *flight.Context) { c.Status(206) }, "206|" + digits},
		{func(c *flight.Context) { c.Response().WriteHeader(200) }, "200|" + digits},
		{func(c *flight.Context) { c.Response().Flush() }, "200|" + digits},
		{func(c *flight.Context) { fmt.Fprint(c, ">") }, "200|>" + digits},
		{func(c *flight.Context) { c.Header().Set("Accept-Ranges", "none") }, "200|" + digits},
		{func(c *flight.Context) { c.Header().Set("Trailer", "Sum") }, "200|" + digits},
	} {
		app, _ := newApp()
		app.Get("/", func(x *flight.Context) io.Reader { c.shape(x); return strings.NewReader(digits) })
		equal(t, "answer", fetch(t, serve(t, app), "GET /", "Range", "bytes=0-1").brief(), c.want)
	}
}

func TestReader_UsesTheHandlersValidatorsOrElseTheFiles(t *testing.T) {
	open := func() io.Reader { return onDisk(t, "a", digits) }
	then, later := noon.Format(http.TimeFormat), noon.Add(time.Hour).Format(http.TimeFormat)
	plain, tagged, dated := serve(t, returning(open)), serve(t, returning(open, "ETag", `"v1"`, "Content-Length", "10")), serve(t, returning(open, "Last-Modified", later))
	first := plain.get("/")
	equal(t, "first", first.brief("Last-Modified", "Cache-Control", "Accept-Ranges"), "200|"+digits+"|"+then+"|no-cache|bytes")
	for _, c := range []struct {
		site              *site
		name, value, want string
	}{
		{plain, "If-Range", first.header.Get("ETag"), "206|01"}, {plain, "If-Range", then, "206|01"}, {plain, "If-Range", `"old"`, "200|" + digits},
		{plain, "If-None-Match", first.header.Get("ETag"), "304|"},
		{tagged, "If-Range", `"v1"`, "206|01"}, {tagged, "If-Range", then, "200|" + digits}, {tagged, "If-Match", `"v0"`, "412|"},
		{dated, "If-Range", later, "206|01"}, {dated, "If-Modified-Since", then, "206|01"},
	} {
		equal(t, c.name+": "+c.value, fetch(t, c.site, "GET /", "Range", "bytes=0-1", c.name, c.value).brief(), c.want)
	}
}

func TestReader_RangesCountEncodedBytes(t *testing.T) {
	s := serve(t, returning(func() io.Reader { return onDisk(t, "a", digits) }, "Content-Encoding", "br"))
	for asked, want := range map[string]string{"": "200|" + digits + "|br|10", "bytes=0-1": "206|01|br|2", "bytes=0-1,4-5": "200|" + digits + "|br|10"} {
		equal(t, asked, fetch(t, s, "GET /", "Range", asked).brief("Content-Encoding", "Content-Length"), want)
	}
}

func TestReader_FileIsTypedByNameUnlessItCouldRun(t *testing.T) {
	const octets = "application/octet-stream|"
	for name, want := range map[string]string{"a.mp4": "video/mp4|nosniff", "a.TXT": "text/plain; charset=utf-8|nosniff", "a.html": octets, "a.svg": octets, "a.js": octets, "a": octets} {
		s := serve(t, returning(func() io.Reader { return onDisk(t, name, "<html>") }))
		for _, line := range []string{"GET /", "POST /"} {
			equal(t, line+name, fetch(t, s, line).brief("Content-Type", "X-Content-Type-Options"), "200|<html>|"+want)
		}
	}
	own := returning(func() io.Reader { return inMap("a.mp4", digits) }, "Content-Type", "text/html")
	equal(t, "own type", record(t, own, "GET /", "").Header().Get("Content-Type"), "text/html")
}

// claiming reads from one source and seeks in another.
type claiming struct {
	io.Reader
	io.Seeker
}

func TestReader_FailedReadIsNeverComplete(t *testing.T) {
	failing := func(at int64, fail func() error) func() io.Reader {
		return func() io.Reader { return failingAt{strings.NewReader(longText), at, fail} }
	}
	reading := func(text string) func() io.Reader {
		return func() io.Reader { return claiming{strings.NewReader(text), strings.NewReader(longText)} }
	}
	planned := func() error { return errPlanned }
	for name, open := range map[string]func() io.Reader{
		"at once": failing(0, planned), "halfway": failing(6000, planned), "at the end": failing(10000, planned),
		"early end": failing(6000, func() error { return io.EOF }), "panic": failing(6000, func() error { panic(errPlanned) }),
		"longer": reading(longText + longText), "shorter": reading(digits),
	} {
		for _, set := range [][]string{nil, {"Content-Encoding", "br"}} {
			s := serve(t, returning(open, set...))
			for _, asked := range []string{"", "bytes=0-", "bytes=0-1,5000-"} {
				equal(t, fmt.Sprint(name, set, asked, ": success"), fetch(t, s, "GET /", "Range", asked).isSuccess(), false)
			}
		}
	}
}

type countingCloser struct {
	io.ReadSeeker
	closes *int
}

func (c countingCloser) Close() error { *c.closes++; return nil }

func TestReader_IsClosedOnce(t *testing.T) {
	for _, header := range [][]string{nil, {"Range", "bytes=0-1"}, {"Range", "bytes=0-1,3-4"}, {"Range", "bytes=99-"}, {"If-None-Match", "*"}, {"If-Match", `"a"`}} {
		for _, line := range []string{"GET /", "HEAD /"} {
			closes := 0
			record(t, returning(func() io.Reader { return countingCloser{strings.NewReader(digits), &closes} }), line, "", header...)
			equal(t, fmt.Sprint(line, header, ": closes"), closes, 1)
		}
	}
}

func TestReader_ClientLeavingIsNoError(t *testing.T) {
	for _, asked := range []string{"", "bytes=1000-8999"} {
		app, log := newApp()
		app.Config.HoldLimit = 100
		app.Use(answeringErrors)
		ctx, leave := context.WithCancel(t.Context())
		app.Get("/", func() io.Reader {
			closed := make(chan struct{})
			return closingSeeker{failingAt{strings.NewReader(longText), 6000, func() error {
				leave()
				<-closed
				return fs.ErrClosed
			}}, closed}
		})
		r := httptest.NewRequestWithContext(ctx, "GET", "/", nil)
		r.Header.Set("Range", asked)
		r.Header.Set("X-Leaves", "1")
		func() {
			defer func() { equal(t, asked+": the cut", recover(), any(http.ErrAbortHandler)) }()
			app.ServeHTTP(httptest.NewRecorder(), r)
		}()
		equal(t, asked+": errors logged", fmt.Sprint(log.where(isError)), "[]")
	}
}

type closingSeeker struct {
	io.ReadSeeker
	closed chan struct{}
}

func (c closingSeeker) Close() error { close(c.closed); return nil }

func TestDownload_StaysCutThoughTheHandlerWritesOn(t *testing.T) {
	app, _ := newApp()
	app.Config.HoldLimit = 100
	app.Get("/", func(c *flight.Context) string {
		_ = c.Download("a.txt", failingAt{strings.NewReader(longText), 6000, func() error { return errPlanned }})
		return longText[6000:] // As many bytes as are missing.
	})
	equal(t, "success", serve(t, app).get("/").isSuccess(), false)
}
