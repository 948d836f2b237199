package enginetest_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
)

// spy is a test that records its failures and its log.
type spy struct {
	testing.TB
	failures, log string
	ended         bool
	cleanups      []func()
}

func (s *spy) Helper()                           {}
func (s *spy) Log(args ...any)                   { s.log += fmt.Sprintln(args...) }
func (s *spy) Cleanup(fn func())                 { s.cleanups = append(s.cleanups, fn) }
func (s *spy) Errorf(format string, args ...any) { s.failures += fmt.Sprintf(format+"\n", args...) }
func (s *spy) Fatalf(format string, args ...any) { s.Errorf(format, args...); s.FailNow() }
func (s *spy) FailNow()                          { s.ended = true; runtime.Goexit() }

func spyOn(app *engine.Engine, test func(*enginetest.Client)) *spy {
	s, done := &spy{}, make(chan struct{})
	go func() {
		defer close(done)
		test(enginetest.New(s, app))
	}()
	<-done
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
	return s
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("got %q, want %q in it", text, part)
		}
	}
}

const document = `{"a":[1.0,"<"],"id":9007199254740993}`

func site() *engine.Engine {
	app := engine.New()
	echo := func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprint(w, r.Method, " ", r.Host, r.RequestURI, " ", r.TLS != nil, " ", r.Header.Get("Content-Type"), r.Header.Get("X-Who"), " ", string(body))
	}
	for _, method := range []func(string, any) *engine.Route{app.Get, app.Post, app.Put, app.Patch, app.Delete} {
		method("/echo", echo)
	}
	app.Get("/json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-A", "b")
		fmt.Fprint(w, document)
	})
	app.Get("/login", func(w http.ResponseWriter, r *http.Request) {
		http.SetCookie(w, &http.Cookie{Name: "user", Value: "ann", Secure: r.TLS != nil})
		http.Redirect(w, r, "/cookies", http.StatusSeeOther)
	})
	app.Get("/logout", func(w http.ResponseWriter, _ *http.Request) {
		http.SetCookie(w, &http.Cookie{Name: "user", MaxAge: -1})
	})
	app.Get("/cookies", func(r *http.Request) string { return "[" + r.Header.Get("Cookie") + "]" })
	app.Get("/fail", func() error { return errors.New("disk full") })
	app.Get("/cut", func(c *engine.Context) error {
		fmt.Fprint(c, "half")
		return errors.New("disk full")
	}).Stream()
	app.Get("/wait", func(ctx context.Context) string {
		<-ctx.Done()
		return "left"
	})
	return app
}

func TestRequest_LooksAsFromAServer(t *testing.T) {
	c := enginetest.New(t, site())
	c.Get("/echo?a=%20").ExpectBody("GET example.com/echo?a=%20 false  ")
	c.Delete("https://shop.test:8443/echo").ExpectBody("DELETE shop.test:8443/echo true  ")
	c.PostJSON("/echo", map[string]int{"a": 1}).ExpectBody(`POST example.com/echo false application/json {"a":1}`)
	c.PutJSON("/echo", `{"a":`).ExpectBody(`PUT example.com/echo false application/json {"a":`)
	c.PatchJSON("/echo", []byte("[]")).ExpectBody(`PATCH example.com/echo false application/json []`)
	c.PostForm("/echo", url.Values{"a": {"b c"}}).ExpectBody("POST example.com/echo false application/x-www-form-urlencoded a=b+c")
	c.Do(httptest.NewRequest("HEAD", "/echo", nil)).ExpectStatus(200).ExpectBody("")
	unsized, _ := http.NewRequest("POST", "/echo", io.MultiReader(strings.NewReader("a")))
	c.Do(unsized).ExpectBody("POST example.com/echo false  a")
}

func TestRequest_PathsAreOnTheBaseURLsHost(t *testing.T) {
	app := site()
	app.Config.BaseURL = "https://shop.test/v1"
	enginetest.New(t, app).Get("/v1/echo").ExpectContains("GET shop.test/v1/echo true")
}

func TestRequest_OwnHeaderWinsAndIsNotChanged(t *testing.T) {
	c := enginetest.New(t, site())
	c.Header.Set("X-Who", "ann")
	r := httptest.NewRequest("GET", "/echo", nil)
	c.Do(r).ExpectContains("ann")
	if len(r.Header) > 0 {
		t.Errorf("the request now has %v", r.Header)
	}
	r.Header.Set("X-Who", "bob")
	c.Do(r).ExpectContains("bob")
}

func TestClient_KeepsCookiesAndFollowsNoRedirect(t *testing.T) {
	c := enginetest.New(t, site())
	c.Get("/login").ExpectStatus(303).ExpectHeader("location", "/cookies")
	c.Get("/cookies").ExpectBody("[user=ann]")
	c.Get("http://other.test/cookies").ExpectBody("[]")
	contains(t, c.Cookie("user"), "ann")
	c.Get("/logout")
	if c.Cookie("user") != "" {
		t.Error("the cookie outlived its deletion")
	}
	c.Get("https://example.com/login")
	contains(t, c.Cookie("user"), "ann")
	c.Get("/cookies").ExpectBody("[]")
	c.SetCookie(&http.Cookie{Name: "a", Value: "1"})
	c.SetCookie(&http.Cookie{Name: "b", Value: "2", Domain: "other.test"})
	c.Get("/cookies").ExpectBody("[a=1]")
	c.Get("http://www.other.test/cookies").ExpectBody("[b=2]")
	r := httptest.NewRequest("GET", "/cookies", nil)
	r.AddCookie(&http.Cookie{Name: "a", Value: "own"})
	c.Do(r).ExpectBody("[a=own]")
}

func TestExpectJSON_ComparesByMeaning(t *testing.T) {
	var got struct{ ID int64 }
	enginetest.New(t, site()).Get("/json").ExpectHeader("X-None", "").
		ExpectJSON(`{ "id": 9007199254740993, "a": [10e-1, "\u003c"] }`).
		ExpectJSON(map[string]any{"id": int64(9007199254740993), "a": []any{1, "<"}}).
		Decode(&got)
	if got.ID != 9007199254740993 {
		t.Errorf("got %d", got.ID)
	}
}

func TestExpect_FailureShowsTheRequestAndTheBody(t *testing.T) {
	type response = *enginetest.Response
	for want, check := range map[string]func(response){
		"is 200, want 201":    func(r response) { r.ExpectStatus(201) },
		`is ["b"], want "c"`:  func(r response) { r.ExpectHeader("X-A", "c") },
		`is ["b"], want ""`:   func(r response) { r.ExpectHeader("X-A", "") },
		`want "x"`:            func(r response) { r.ExpectBody("x") },
		`not contain "x"`:     func(r response) { r.ExpectContains("x") },
		"9007199254740992":    func(r response) { r.ExpectJSON(`{"a":[1,"<"],"id":9007199254740992}`) },
		`want: {"a":["<",1]`:  func(r response) { r.ExpectJSON(`{"a":["<",1],"id":9007199254740993}`) },
		"given is not JSON":   func(r response) { r.ExpectJSON(document + "}") },
		"decoded into a *int": func(r response) { r.Decode(new(int)) },
	} {
		s := spyOn(site(), func(c *enginetest.Client) { check(c.Get("/json?x=1")) })
		contains(t, s.failures, want, "GET http://example.com/json?x=1", document)
		if s.ended != strings.HasPrefix(want, "decoded") {
			t.Errorf("%s: ended is %v", want, s.ended)
		}
	}
	contains(t, spyOn(site(), func(c *enginetest.Client) { c.Get("/echo").ExpectJSON("1") }).failures, "the body is not JSON")
}

func TestClient_MisuseEndsTheTest(t *testing.T) {
	for want, misuse := range map[string]func(*enginetest.Client){
		"invalid URL escape": func(c *enginetest.Client) { c.Get("/%zz") },
		"unsupported type":   func(c *enginetest.Client) { c.PostJSON("/echo", func() {}) },
		"SetCookie":          func(c *enginetest.Client) { c.SetCookie(&http.Cookie{Name: "a b"}) },
	} {
		contains(t, spyOn(site(), misuse).failures, want)
	}
}

func TestDo_ReportsAnAbortedResponse(t *testing.T) {
	s := spyOn(site(), func(c *enginetest.Client) { c.Get("/cut") })
	contains(t, s.failures, "/cut: the engine aborted the response", "half")
}

func TestDo_ContextReachesTheHandler(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	enginetest.New(t, site()).Do(httptest.NewRequestWithContext(ctx, "GET", "/wait", nil)).ExpectBody("left")
}

type stubborn struct{}

func (*stubborn) Close() error { return errors.New("still busy") }

func TestNew_StartAndShutdownErrorsFailTheTest(t *testing.T) {
	app := engine.New()
	app.Get("/", func(*stubborn) string { return "" })
	s := spyOn(app, func(*enginetest.Client) { t.Error("the test went on") })
	contains(t, s.failures, "cannot start", "stubborn")

	app = engine.New()
	app.Provide(&stubborn{})
	contains(t, spyOn(app, func(*enginetest.Client) {}).failures, "did not shut down", "still busy")
}

func TestNew_CapturesOnlyTheDefaultLog(t *testing.T) {
	fail := func(c *enginetest.Client) { c.Get("/fail") }
	app := site()
	s := spyOn(app, fail)
	contains(t, s.log, "disk full")
	app.Config.Logger.Error().Msg("late")
	if strings.Contains(s.log, "late") {
		t.Error("a line was logged after the test")
	}

	var own bytes.Buffer
	app = site()
	app.Config.Logger = zerolog.New(&own)
	if s := spyOn(app, fail); s.log != "" {
		t.Errorf("the test got %q", s.log)
	}
	contains(t, own.String(), "disk full")
}
