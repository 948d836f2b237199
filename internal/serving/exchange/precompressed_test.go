package exchange_test

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// builtFiles hold their own extension, so that a body shows which one was sent.
func builtFiles() fstest.MapFS {
	files := fstest.MapFS{}
	for _, name := range []string{"a.js", "index.html", "old.js", "coarse.js", "empty.js", "guarded.js"} {
		for suffix, text := range map[string]string{"": "plain", ".br": "as br", ".gz": "as gz"} {
			files[name+suffix] = &fstest.MapFile{Data: []byte(text), ModTime: noon}
		}
	}
	files["old.js"].ModTime, files["coarse.js"].ModTime = noon.Add(time.Second), noon.Add(time.Millisecond)
	files["empty.js.br"].Data = nil
	files["alone.js"], files["orphan.js.br"] = files["a.js"], files["a.js.br"]
	return files
}

func TestPrecompressed_AcceptEncodingPicksTheSibling(t *testing.T) {
	app, _ := newApp()
	app.Static("/", builtFiles()).Precompressed()
	tags := map[string]string{}
	for accepted, want := range map[string]string{
		"": "", "identity": "", "deflate": "", "gzip, br": "br", "GZip": "gzip", "x-gzip": "gzip", "*": "br", "*;q=0": "",
		"br;q=0, *": "gzip", "br;q=0.5, gzip ; q=0.8": "gzip", "br;q=0.0, gzip;Q=0": "", "gzip;q=0.1": "gzip",
		"gzip;q=0.5, identity": "", "br;q=NaN": "", "brotli": "",
	} {
		w := record(t, app, "GET /a.js", "", "Accept-Encoding", accepted)
		got := answer{status: w.Code, body: w.Body.String(), header: w.Header()}
		body := map[string]string{"": "plain", "br": "as br", "gzip": "as gz"}[want]
		equal(t, accepted, got.brief("Content-Encoding", "Content-Length", "Content-Type", "Vary"), "200|"+body+"|"+want+"|5|text/javascript; charset=utf-8|Accept-Encoding")
		tags[w.Header().Get("ETag")] = want
	}
	equal(t, "distinct tags", len(tags), 3)
}

func TestPrecompressed_OnlyAValidSiblingIsSent(t *testing.T) {
	app, _ := newApp()
	app.Static("/", builtFiles()).Precompressed().Fallback("index.html")
	app.Static("/off", builtFiles())
	app.Get("/guarded.js.br", func() string { return "a route" })
	for path, want := range map[string]string{
		"/": "as br", "/a/page": "as br", "/coarse.js": "as br", "/empty.js": "as gz", "/guarded.js": "as gz",
		"/old.js": "plain", "/alone.js": "plain", "/off/a.js": "plain",
	} {
		equal(t, path, record(t, app, "GET "+path, "", "Accept-Encoding", "br, gzip").Body.String(), want)
	}
	equal(t, "without an original", record(t, app, "GET /orphan.js", "", "Accept-Encoding", "br").Code, 404)
	equal(t, "by its own name", record(t, app, "GET /a.js.gz", "", "Accept-Encoding", "gzip").Header().Get("Content-Encoding"), "")
}

func TestPrecompressed_RangesAndConditions(t *testing.T) {
	for _, middleware := range [][]any{nil, {wrapping}, {timeLimit}} {
		app, _ := newApp()
		app.Use(middleware...)
		app.Static("/", builtFiles()).Precompressed()
		s := serve(t, app)
		tag, plainTag := fetch(t, s, "GET /a.js", "Accept-Encoding", "br").header.Get("ETag"), s.get("/a.js").header.Get("ETag")
		for _, c := range [][4]string{
			{"HEAD", "Range", "", "200||br"}, {"GET", "Range", "bytes=3-", "206|br|br"}, {"GET", "Range", "bytes=0-0,2-2", "200|as br|br"},
			{"GET", "Range", "bytes=9-", "416|invalid range: failed to overlap\n|"}, {"GET", "If-Match", plainTag, "412||"},
			{"GET", "If-None-Match", tag, "304||"}, {"GET", "If-None-Match", plainTag, "200|as br|br"},
		} {
			equal(t, fmt.Sprint(c[:3]), fetch(t, s, c[0]+" /a.js", "Accept-Encoding", "br", c[1], c[2]).brief("Content-Encoding", "Vary"), c[3]+"|Accept-Encoding")
		}
	}
}

func TestPrecompressed_CompressingMiddlewareGetsTheOriginal(t *testing.T) {
	for _, middleware := range [][]any{{gzipped}, {gzipped, timeLimit}} {
		app, _ := newApp()
		app.Use(middleware...)
		app.Static("/", builtFiles()).Precompressed()
		equal(t, "answer", fetch(t, serve(t, app), "GET /a.js", "Accept-Encoding", "br, gzip").brief("Content-Encoding"), "200|plain|gzip")
	}
}

// damagedFiles cannot open a .gz, and end a .br too soon.
type damagedFiles struct{ fstest.MapFS }

type shortFile struct {
	fs.File
	rest *strings.Reader
}

func (f shortFile) Read(p []byte) (int, error) { return f.rest.Read(p) }

func (d damagedFiles) Open(name string) (fs.File, error) {
	if strings.HasSuffix(name, ".gz") {
		return nil, fs.ErrPermission
	}
	file, err := d.MapFS.Open(name)
	if strings.HasSuffix(name, ".br") {
		file = shortFile{file, strings.NewReader("as")}
	}
	return file, err
}

func TestPrecompressed_DamagedSiblingIsNeverComplete(t *testing.T) {
	app, _ := newApp()
	app.Static("/", damagedFiles{builtFiles()}).Precompressed()
	s := serve(t, app)
	equal(t, "unreadable", fetch(t, s, "GET /a.js", "Accept-Encoding", "gzip").brief("Content-Encoding"), "200|plain|")
	short := fetch(t, s, "GET /a.js", "Accept-Encoding", "br")
	equal(t, "short", fmt.Sprint(short.status, short.header["Content-Encoding"]), "500 []")
}
