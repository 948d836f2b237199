package ecosystem

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/flight/flight"
)

func TestSecurity_EachPageHasTheNonceOfItsPolicy(t *testing.T) {
	app := newApp()
	app.Config.TrustedProxies = []string{"127.0.0.1"}
	addSecurityHeaders(app)
	app.Views(fstest.MapFS{"page.html": {Data: []byte(nonceView)}})
	app.Get("/", func(c *flight.Context) error { return c.Render(200, "page", nil) })
	url, seen := serve(t, app), map[string]bool{}
	for range 3 {
		response, page := fetch(t, "GET", url)
		nonce := regexp.MustCompile(`nonce="(\w{26})"`).FindStringSubmatch(page)[1]
		equal(t, "the policy has the nonce", strings.Contains(response.Header.Get("Content-Security-Policy"), "'nonce-"+nonce+"'"), true)
		equal(t, "HSTS over HTTP", response.Header.Get("Strict-Transport-Security"), "")
		seen[nonce] = true
	}
	equal(t, "different nonces", len(seen), 3)
	miss := open(t, "GET", url+"/none", "X-Forwarded-For", "192.0.2.1", "X-Forwarded-Proto", "https")
	equal(t, "nosniff on an error", miss.Header.Get("X-Content-Type-Options"), "nosniff")
	equal(t, "HSTS over HTTPS", miss.Header.Get("Strict-Transport-Security"), "max-age=31536000")
}

func TestSecurity_OnlyAValidTokenIsLetIn(t *testing.T) {
	app, key := newApp(), strings.Repeat("k", 32)
	t.Setenv("TOKEN_KEY", key)
	app.RequireGuard(flight.Of[*Claims]())
	addTokens(app)
	url := serve(t, app) + "/me"
	token, err := (&Tokens{[]byte(key)}).Issue("ada")
	must(t, err)
	_, subject := fetch(t, "GET", url, "Authorization", "bearer "+token)
	equal(t, "the subject", subject, "ada")

	refused := func(what, authorization, challenge string) {
		response := open(t, "GET", url, "Authorization", authorization)
		equal(t, what, response.StatusCode, 401)
		equal(t, what, response.Header.Get("WWW-Authenticate"), challenge)
	}
	sign := func(method jwt.SigningMethod, claims jwt.MapClaims, key any) string {
		token, err := jwt.NewWithClaims(method, claims).SignedString(key)
		must(t, err)
		return token
	}
	refused("no token", "", "Bearer")
	refused("another scheme", "Basic "+token, "Bearer")
	current := jwt.MapClaims{"exp": time.Now().Add(time.Hour).Unix()}
	for what, token := range map[string]string{
		"text":              "a.b.c",
		"another key":       sign(jwt.SigningMethodHS256, current, []byte("other")),
		"another algorithm": sign(jwt.SigningMethodHS512, current, []byte(key)),
		"no signature":      sign(jwt.SigningMethodNone, current, jwt.UnsafeAllowNoneSignatureType),
		"no expiry":         sign(jwt.SigningMethodHS256, jwt.MapClaims{"sub": "ada"}, []byte(key)),
		"expired":           sign(jwt.SigningMethodHS256, jwt.MapClaims{"exp": time.Now().Unix() - 5}, []byte(key)),
	} {
		refused(what, "Bearer "+token, `Bearer error="invalid_token"`)
	}
}

func zipped(t *testing.T, text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, text)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestSecurity_CompressedBodyIsBoundWithinItsLimit(t *testing.T) {
	type note struct {
		flight.Input
		Text string `json:"text"`
	}
	app := newApp()
	addGunzip(app)
	app.ProvideScoped(beginTransaction)
	app.Post("/", func(_ *transaction, in note) string { return in.Text })
	url, plain := serve(t, app), `{"text":"hello"}`
	padded := func(size int) string { return zipped(t, plain+strings.Repeat(" ", size-len(plain))) }
	whole := zipped(t, plain)
	for _, c := range []struct {
		what, coding, body string
		want               int
	}{
		{"plain", "", plain, 200}, {"gzip", "GZip", whole, 200},
		{"at the limit", "gzip", padded(1 << 20), 200}, {"past the limit", "gzip", padded(1<<20 + 1), 413},
		{"no gzip", "gzip", plain, 400}, {"empty", "gzip", "", 400}, {"cut short", "gzip", whole[:len(whole)-3], 400},
		{"another coding", "br", whole, 415}, {"twice", "gzip, gzip", zipped(t, whole), 415},
	} {
		response, answer := submit(t, client, "POST", url, c.body, "Content-Type", "application/json", "Content-Encoding", c.coding)
		equal(t, c.what, response.StatusCode, c.want)
		equal(t, c.what+" is bound", answer == "hello", c.want == 200)
	}
}

func TestSecurity_ClientPastTheLimitWaitsAndTheStopIsGraceful(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot send itself a signal")
	}
	app, entered, release := newApp(), make(chan bool, 2), make(chan bool, 2)
	addr, served := make(chan string, 1), make(chan error, 1)
	app.Config.Server = func(s *http.Server) { s.BaseContext = reportingAddr(addr, s.BaseContext) }
	app.Get("/", func() string { entered <- true; <-release; return "done" })
	go func() { served <- ServeAtMost(app, "127.0.0.1:0", 1) }()
	at := receive(t, addr)

	first := request(t, at)
	receive(t, entered)
	second := request(t, at)
	select {
	case <-entered:
		t.Fatal("a second connection is served")
	case <-time.After(200 * time.Millisecond):
	}
	release <- true
	equal(t, "the first answer", first(), "done")
	receive(t, entered)

	self, err := os.FindProcess(os.Getpid())
	must(t, err)
	must(t, self.Signal(syscall.SIGTERM))
	select {
	case err := <-served:
		t.Fatalf("the shutdown has not waited: %v", err)
	case <-time.After(200 * time.Millisecond):
	}
	release <- true
	equal(t, "the answer during the shutdown", second(), "done")
	must(t, receive(t, served))
}

type baseContext = func(net.Listener) context.Context

func reportingAddr(addr chan<- string, next baseContext) baseContext {
	return func(listener net.Listener) context.Context {
		addr <- listener.Addr().String()
		if next == nil {
			return context.Background()
		}
		return next(listener)
	}
}

// request sends a GET on a connection of its own, which answer reads and closes.
func request(t *testing.T, addr string) (answer func() string) {
	conn, err := net.Dial("tcp", addr)
	must(t, err)
	_, err = io.WriteString(conn, "GET / HTTP/1.1\r\nHost: site.test\r\n\r\n")
	must(t, errors.Join(err, conn.SetDeadline(time.Now().Add(patience))))
	return func() string {
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		must(t, err)
		body, err := io.ReadAll(response.Body)
		must(t, errors.Join(err, response.Body.Close(), conn.Close()))
		return string(body)
	}
}
