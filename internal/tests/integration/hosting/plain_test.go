package hosting

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestMux_UnderAPrefix(t *testing.T) {
	h := newHost(t)
	mountMux(h.Engine)
	h.start(t)
	_, body := fetch(t, "GET", h.url+"/legacy/users/7", nil)
	equal(t, "body", body, "user 7")
	response, _ := fetch(t, "POST", h.url+"/legacy/users/7", nil)
	equal(t, "the mux's own 405", response.Header.Get("Allow"), "GET, HEAD")
}

// The handler does what an MCP server does with a GET: it sends events until its context ends.
func TestSession_ShutdownEndsIt(t *testing.T) {
	h := newHost(t)
	h.Config.ShutdownTimeout = time.Hour
	mountSessions(h.Engine, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		fmt.Fprintf(w, "data: %s\n\n", r.URL.Path)
		<-r.Context().Done()
	}))
	h.start(t)
	request, err := http.NewRequestWithContext(callContext(t), "GET", h.url+"/mcp", nil)
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	event, err := bufio.NewReader(response.Body).ReadString('\n')
	must(t, err)
	equal(t, "the event", event, "data: /mcp\n")
	h.shutDown(t)
}

func startFiles(t *testing.T) *host {
	folder := t.TempDir()
	must(t, os.Mkdir(filepath.Join(folder, "sub"), 0o700))
	for _, name := range []string{"sub/page", ".env"} {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte("<html>tea"), 0o600))
	}
	h := newHost(t)
	mountFiles(h.Engine, folder)
	h.start(t)
	return h
}

func TestFileServer_Files(t *testing.T) {
	h := startFiles(t)
	response, body := fetch(t, "GET", h.url+"/files/sub/page", nil, "Range", "bytes=6-")
	equal(t, "status", response.StatusCode, 206)
	equal(t, "the range", body, "tea")
	response, _ = fetch(t, "HEAD", h.url+"/files/sub/page", nil)
	equal(t, "length", response.ContentLength, 9)
	equal(t, "type", response.Header.Get("Content-Type"), "text/html; charset=utf-8")
	response, _ = fetch(t, "GET", h.url+"/files/.env", nil)
	equal(t, "a dot file", response.StatusCode, 200)
}

func TestFileServer_Folders(t *testing.T) {
	h := startFiles(t)
	response, _ := fetch(t, "GET", h.url+"/files/sub", nil)
	location, err := response.Location()
	must(t, err)
	equal(t, "redirect", location.Path, "/files/sub/")
	_, listing := fetch(t, "GET", location.String(), nil)
	equal(t, "the listing has the file", strings.Contains(listing, `href="page"`), true)
}

// A ServeMux would redirect to the prefix with a slash, which relative links need.
func TestFileServer_PrefixAloneIsNotRedirected(t *testing.T) {
	response, listing := fetch(t, "GET", startFiles(t).url+"/files", nil)
	equal(t, "status", response.StatusCode, 200)
	equal(t, "the listing is the root's", strings.Contains(listing, `href="sub/"`), true)
}
