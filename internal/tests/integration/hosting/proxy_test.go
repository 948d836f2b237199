package hosting

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
)

func startBackend(t *testing.T, handler http.HandlerFunc) *url.URL {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	backend, err := url.Parse(server.URL)
	must(t, err)
	return backend
}

func startProxy(t *testing.T, handler http.HandlerFunc) *host {
	h := newHost(t)
	mountProxy(h.Engine, startBackend(t, handler))
	h.start(t)
	return h
}

func TestProxy_KeepsEscapes(t *testing.T) {
	h := startProxy(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.RequestURI) })
	for _, target := range []string{"/a%2Bb", "/a+b", "/a%2Fb", "/a%20b/", "/%41%3d", "/a%252F?q=%2B+"} {
		_, seen := fetch(t, "GET", h.url+"/store"+target, nil)
		equal(t, "the backend's target", seen, target)
	}
}

func TestProxy_HeadKeepsTheBackendsLength(t *testing.T) {
	h := startProxy(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Content-Length"] = r.URL.Query()["length"]
	})
	for query, want := range map[string]string{"?length=1234": "1234", "": ""} {
		response, _ := fetch(t, "HEAD", h.url+"/store/file"+query, nil)
		equal(t, "status", response.StatusCode, 200)
		equal(t, "Content-Length", response.Header.Get("Content-Length"), want)
	}
}

func allowEveryOrigin(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Access-Control-Allow-Origin", "*")
	w.Header().Set("Access-Control-Allow-Credentials", "true")
}

func TestProxy_EnginesCORSReplacesTheBackends(t *testing.T) {
	response, _ := fetch(t, "GET", startProxy(t, allowEveryOrigin).url+"/store/file", nil, "Origin", origin)
	equal(t, "origins", strings.Join(response.Header.Values("Access-Control-Allow-Origin"), ","), origin)
	equal(t, "credentials", response.Header.Get("Access-Control-Allow-Credentials"), "")
}

func TestProxy_Trailers(t *testing.T) {
	h := startProxy(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Trailer", "Checksum")
		fmt.Fprint(w, "tea")
		w.Header().Set("Checksum", "abc")
		w.Header().Set(http.TrailerPrefix+"Undeclared", "def")
	})
	response, body := fetch(t, "GET", h.url+"/store/file", nil)
	equal(t, "body", body, "tea")
	equal(t, "trailers", fmt.Sprint(response.Trailer), "map[Checksum:[abc] Undeclared:[def]]")
	equal(t, "the trailer as a header", response.Header.Get("Checksum"), "")
}

func echoSocket(w http.ResponseWriter, r *http.Request) {
	socket, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	conn := websocket.NetConn(r.Context(), socket, websocket.MessageText)
	defer conn.Close()
	_, _ = io.Copy(conn, conn)
}

// openSocket returns a WebSocket through the proxy on which a message has made its round trip.
func openSocket(t *testing.T, h *host) *websocket.Conn {
	ctx := callContext(t)
	socket, _, err := websocket.Dial(ctx, h.url+"/store/echo", nil)
	must(t, err)
	t.Cleanup(func() { _ = socket.CloseNow() })
	must(t, socket.Write(ctx, websocket.MessageText, []byte("tea")))
	_, reply, err := socket.Read(ctx)
	must(t, err)
	equal(t, "the echo", string(reply), "tea")
	return socket
}

func TestProxy_Upgrade(t *testing.T) {
	h := startProxy(t, echoSocket)
	must(t, openSocket(t, h).Close(websocket.StatusNormalClosure, ""))
	equal(t, "access log", receive(t, h.requests), accessLine{Method: "GET", Status: 101})
}

func TestProxy_ShutdownEndsAnUpgradeOnAStream(t *testing.T) {
	h := newHost(t)
	h.Config.ShutdownTimeout = time.Hour
	h.Mount("/store", httputil.NewSingleHostReverseProxy(startBackend(t, echoSocket))).Stream()
	h.start(t)
	openSocket(t, h)
	h.shutDown(t)
}
