package hosting

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func startWebDAV(t *testing.T) (h *host, folder string) {
	h, folder = newHost(t), t.TempDir()
	h.Config.BodyLimit = 1000
	mountWebDAV(h.Engine, folder)
	h.start(t)
	return h, folder
}

// chunked hides the length of a text from the client.
func chunked(text string) io.Reader { return io.MultiReader(strings.NewReader(text)) }

func contentOf(t *testing.T, folder, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(folder, name))
	must(t, err)
	return string(content)
}

func TestWebDAV_Options(t *testing.T) {
	h, _ := startWebDAV(t)
	for _, path := range []string{"/dav", "/dav/"} {
		response, _ := fetch(t, "OPTIONS", h.url+path, nil)
		equal(t, path+": status", response.StatusCode, 200)
		equal(t, path+": DAV", response.Header.Get("DAV"), "1, 2")
	}
}

func TestWebDAV_PutMoveAndList(t *testing.T) {
	h, folder := startWebDAV(t)
	response, _ := fetch(t, "PUT", h.url+"/dav/a%2Bb.txt", chunked("tea"))
	equal(t, "PUT", response.StatusCode, 201)
	equal(t, "the file", contentOf(t, folder, "a+b.txt"), "tea")

	response, _ = fetch(t, "MOVE", h.url+"/dav/a%2Bb.txt", nil, "Destination", h.url+"/dav/c%20d.txt")
	equal(t, "MOVE", response.StatusCode, 201)
	equal(t, "the moved file", contentOf(t, folder, "c d.txt"), "tea")

	response, listing := fetch(t, "PROPFIND", h.url+"/dav/", nil, "Depth", "1")
	equal(t, "PROPFIND", response.StatusCode, 207)
	equal(t, "the link has the prefix", strings.Contains(listing, "<D:href>/dav/c%20d.txt</D:href>"), true)
}

func TestWebDAV_ChunkedUploadPastTheLimit(t *testing.T) {
	h, folder := startWebDAV(t)
	response, _ := fetch(t, "PUT", h.url+"/dav/big", chunked(strings.Repeat("x", 2000)))
	equal(t, "status", response.StatusCode, 413)
	equal(t, "access log", receive(t, h.requests), accessLine{Method: "PUT", Status: 413})
	equal(t, "transaction", receive(t, h.db.ends), rolledBack)
	// The library writes in place, so the manual warns of what it leaves behind.
	equal(t, "bytes left in the file", len(contentOf(t, folder, "big")), 1000)
}

func TestWebDAV_DeclaredUploadPastTheLimit(t *testing.T) {
	h, folder := startWebDAV(t)
	response, _ := fetch(t, "PUT", h.url+"/dav/big", strings.NewReader(strings.Repeat("x", 2000)))
	equal(t, "status", response.StatusCode, 413)
	files, err := os.ReadDir(folder)
	must(t, err)
	equal(t, "files", len(files), 0)
}
