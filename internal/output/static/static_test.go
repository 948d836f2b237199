package static_test

import (
	"errors"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flight/flight/internal/output/static"
)

var noon = time.Date(2024, 5, 6, 12, 0, 0, 0, time.UTC)

func filesOf(names ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for _, name := range names {
		files[name] = &fstest.MapFile{Data: []byte("<html>6789"), ModTime: noon}
	}
	return files
}

func request(headers ...string) *http.Request {
	r := httptest.NewRequest("GET", "/", nil)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	return r
}

func serve(t *testing.T, files *static.Files, name string, headers ...string) *httptest.ResponseRecorder {
	t.Helper()
	w := httptest.NewRecorder()
	if err := files.Serve(w, request(headers...), name); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestFind_FilesAndIndexes(t *testing.T) {
	files := static.New(filesOf("index.html", "a/index.html", "a/b.txt", "a/é b.txt", "12", ".well-known/x"))
	for name, want := range map[string]string{
		"": "index.html", "a": "a/index.html", "a/": "a/index.html", "a/index.html": "a/index.html",
		"a/b.txt": "a/b.txt", "a/é b.txt": "a/é b.txt", "12": "12", ".well-known/x": ".well-known/x",
	} {
		if found, isIndex, ok := files.Find(name); !ok || found != want || isIndex != (name != want) {
			t.Errorf("%q: got %q, %v, %v", name, found, isIndex, ok)
		}
	}
}

func TestFind_RefusesOtherPaths(t *testing.T) {
	hidden := []string{".env", ".git/config", "a/.env", "a/.well-known/x", ".well-known/.x", ".well-known2/x", `a\b.txt`, "c:x", "a\x00"}
	all := filesOf(append(hidden, "index.html", "a/b.txt", "d/index.html", "odd/index.html/x")...)
	all["pipe"] = &fstest.MapFile{Mode: fs.ModeNamedPipe}
	for _, name := range append(hidden, "/", ".", "./", "..", "a", "a/", "d//", "a//b.txt", "/a/b.txt", "a/b.txt/", "a/./b.txt", "d/../a/b.txt", "odd", "pipe", "none", "\xff") {
		if found, isIndex, ok := static.New(all).Find(name); ok || isIndex || found != "" {
			t.Errorf("%q: got %q, %v, %v", name, found, isIndex, ok)
		}
	}
}

// caseless opens a name in any case, as macOS and Windows do.
type caseless struct{ lower fs.FS }

func (c caseless) Open(name string) (fs.File, error) { return c.lower.Open(strings.ToLower(name)) }

func TestFind_NeedsExactCase(t *testing.T) {
	files := static.New(caseless{filesOf("admin/s.txt", "admin/index.html", "admin/ı.txt", "é")})
	for name, want := range map[string]bool{
		"admin/s.txt": true, "admin/": true, "admin/ı.txt": true, "é": true,
		"Admin/s.txt": false, "admin/S.txt": false, "ADMIN/": false, "ADMIN/ı.txt": false, "É": false,
	} {
		if _, _, ok := files.Find(name); ok != want {
			t.Errorf("%q: got %v", name, ok)
		}
	}
	if _, _, ok := static.New(filesOf("a.txt", "A.TXT")).Find("A.TXT"); !ok {
		t.Error("a file that has a twin in another case is refused")
	}
}

func TestServe_TypeComesFromExtension(t *testing.T) {
	for name, want := range map[string]string{"a.css": "text/css; charset=utf-8", "a": "application/octet-stream", "a.unheard": "application/octet-stream"} {
		w := serve(t, static.New(filesOf(name)), name)
		if w.Header().Get("Content-Type") != want || w.Header().Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: got %v", name, w.Header())
		}
	}
}

type unseekable struct{ files fs.FS }

func (u unseekable) Open(name string) (fs.File, error) {
	file, err := u.files.Open(name)
	return struct{ fs.File }{file}, err
}

func TestServe_RangesAndConditionsWithOrWithoutSeeking(t *testing.T) {
	for _, source := range []fs.FS{filesOf("a"), unseekable{filesOf("a")}} {
		files := static.New(source)
		etag := serve(t, files, "a").Header().Get("ETag")
		for _, c := range []struct {
			header, value string
			code          int
			body          string
		}{
			{"If-None-Match", `"other"`, 200, "<html>6789"}, {"If-None-Match", etag, 304, ""},
			{"If-Modified-Since", noon.Format(http.TimeFormat), 304, ""}, {"If-Match", `"other"`, 412, ""},
			{"Range", "bytes=6-7", 206, "67"}, {"Range", "bytes=-1", 206, "9"},
		} {
			if w := serve(t, files, "a", c.header, c.value); w.Code != c.code || w.Body.String() != c.body {
				t.Errorf("%T, %s: %s: got %d %q", source, c.header, c.value, w.Code, w.Body)
			}
		}
	}
	w := serve(t, static.New(unseekable{filesOf("a")}), "a", "Range", "bytes=8-9,0-1")
	if w.Code != 200 || w.Body.String() != "<html>6789" {
		t.Errorf("several ranges: got %d %q", w.Code, w.Body)
	}
}

func TestETag_FollowsTimeAndSize(t *testing.T) {
	seen := map[string]bool{}
	for _, file := range []*fstest.MapFile{{ModTime: noon}, {ModTime: noon.Add(1)}, {ModTime: noon, Data: []byte("a")}} {
		seen[serve(t, static.New(fstest.MapFS{"a": file}), "a").Header().Get("ETag")] = true
	}
	if len(seen) != 3 {
		t.Errorf("got %v", seen)
	}
}

func TestETag_CachedHashWithoutTime(t *testing.T) {
	for _, stamp := range []time.Time{{}, time.Unix(0, 0)} {
		file := &fstest.MapFile{ModTime: stamp}
		source := unseekable{fstest.MapFS{"a": file}}
		etag := func(files *static.Files, text string) string {
			file.Data = []byte(text)
			w := serve(t, files, "a")
			if w.Body.String() != text {
				t.Errorf("got %q", w.Body)
			}
			return w.Header().Get("ETag")
		}
		files := static.New(source)
		first := etag(files, "one")
		if etag(static.New(source), "one") != first || etag(static.New(source), "two") == first {
			t.Error("the tag does not follow the content")
		}
		if etag(files, "two") != first || etag(files, "three") == first {
			t.Error("the tag is not cached by size")
		}
	}
}

func TestServe_MissingFileLeavesResponseUntouched(t *testing.T) {
	for _, name := range []string{"gone", "folder"} {
		w := httptest.NewRecorder()
		if err := static.New(filesOf("folder/a")).Serve(w, request(), name); !errors.Is(err, fs.ErrNotExist) || len(w.Header())+w.Body.Len() != 0 {
			t.Errorf("%s: got %v, %v", name, err, w.Header())
		}
	}
}

type copier struct {
	http.ResponseWriter
	source io.Reader
}

func (c *copier) ReadFrom(r io.Reader) (int64, error) {
	c.source = r.(*io.LimitedReader).R
	return io.Copy(c.ResponseWriter, r)
}

func TestServe_OSFileIsNotWrappedAndIsClosed(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "a"), []byte("text"), 0o600); err != nil {
		t.Fatal(err)
	}
	w := &copier{ResponseWriter: httptest.NewRecorder()}
	err := static.New(os.DirFS(folder)).Serve(w, request(), "a")
	if file, ok := w.source.(*os.File); err != nil || !ok || !errors.Is(file.Close(), os.ErrClosed) {
		t.Errorf("got %T, %v", w.source, err)
	}
}

func TestDownload_NameIsSanitized(t *testing.T) {
	for name, want := range map[string][2]string{
		"a b.pdf": {"a b.pdf", "a b.pdf"}, "../../x/a.txt": {"a.txt", "a.txt"}, `C:\x\a.txt`: {"a.txt", "a.txt"},
		"": {"download", "download"}, "a/..": {"download", "download"}, "é +'*.txt": {"_ +'*.txt", "é +'*.txt"},
		`a"; b="c`: {"a_; b=_c", `a"; b="c`}, "a\r\nX: y": {"a__X: y", "a__X: y"}, "%0A": {"_0A", "%0A"},
		"a\u202etxt.exe": {"a_txt.exe", "a_txt.exe"}, "a\xff": {"a_", "a_"},
	} {
		w := httptest.NewRecorder()
		static.Download(w, request(), name, nil, strings.NewReader("x"))
		header := w.Header().Get("Content-Disposition")
		_, params, err := mime.ParseMediaType(header)
		if err != nil || len(params) != 1 || params["filename"] != want[1] || !strings.HasPrefix(header, `attachment; filename="`+want[0]+`"`) {
			t.Errorf("%q: got %s, %v", name, header, err)
		}
	}
}

func TestDownload_RangesTimeAndType(t *testing.T) {
	file, _ := filesOf("a").Open("a")
	w := httptest.NewRecorder()
	static.Download(w, request("Range", "bytes=6-"), "a", nil, file.(io.ReadSeeker))
	if w.Code != 206 || w.Body.String() != "6789" || w.Header().Get("Last-Modified") != noon.Format(http.TimeFormat) ||
		w.Header().Get("Content-Type") != "application/octet-stream" || w.Header().Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("got %d %q %v", w.Code, w.Body, w.Header())
	}
	w = httptest.NewRecorder()
	w.Header().Set("Content-Type", "text/csv")
	static.Download(w, request(), "a.pdf", nil, strings.NewReader("x"))
	if w.Header().Get("Content-Type") != "text/csv" || w.Header().Get("Last-Modified") != "" {
		t.Errorf("got %v", w.Header())
	}
}
