package ecosystem

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/gorilla/sessions"
	"github.com/klauspost/compress/gzhttp"
	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

type oneAccount struct{}

func (oneAccount) Check(_ context.Context, _, password string) (int, error) {
	if password != "right" {
		return 0, flight.Error(401, "wrong name or password")
	}
	return 7, nil
}

const (
	formType  = "application/x-www-form-urlencoded"
	rightForm = "name=%3Cada%3E&password=right"
)

func newSite(t *testing.T) *flight.Engine {
	t.Setenv("SITE_SESSION_KEY", strings.Repeat("k", 32))
	app := newApp()
	app.Config.Strict = true
	app.Provide(flight.As[Accounts](oneAccount{}))
	app.Views(fstest.MapFS{"layouts/main.html": {Data: []byte(flashView + `{{template "content"}}`)}, "home.html": {}})
	must(t, addSessions(app))
	addCSRF(app)
	addSignIn(app)
	addFlashes(app)
	return app
}

func TestSessions_SignInFlashAndSignOut(t *testing.T) {
	url := serve(t, newSite(t))
	jar, err := cookiejar.New(nil)
	must(t, err)
	browser := &http.Client{Jar: jar, Transport: client.Transport, Timeout: patience}
	visit := func(method, path, form string) (*http.Response, string) {
		return submit(t, browser, method, url+path, form, "Content-Type", formType)
	}
	status := func(method, path, form string) int { r, _ := visit(method, path, form); return r.StatusCode }

	equal(t, "without a session", status("GET", "/account", ""), 401)
	sent, _ := submit(t, client, "GET", url+"/account", "", "Accept", "text/html")
	equal(t, "a browser without a session", sent.Header.Get("Location"), "/")
	equal(t, "a wrong password", status("POST", "/sign-in", "name=ada&password=wrong"), 401)
	equal(t, "after that", status("GET", "/account", ""), 401)
	_, page := visit("POST", "/sign-in", rightForm)
	equal(t, "the message", strings.HasPrefix(page, `<p role="status">Welcome, &lt;ada&gt;</p>`), true)
	response, page := visit("GET", "/", "")
	equal(t, "the message again", strings.Contains(page, "Welcome"), false)
	equal(t, "the button", strings.Contains(page, "Sign out"), true)
	equal(t, "the cookie when nothing has changed", response.Header.Get("Set-Cookie"), "")
	equal(t, "Vary", response.Header.Get("Vary"), "Cookie")
	_, page = visit("GET", "/account", "")
	equal(t, "the user", page, `{"ID":7}`)
	response, page = visit("POST", "/sign-out", "")
	equal(t, "the page after signing out", strings.TrimSpace(page), "")
	equal(t, "cookies after signing out", len(jar.Cookies(response.Request.URL)), 0)
}

func signIn(t *testing.T, url string, header ...string) *http.Cookie {
	t.Helper()
	response, _ := submit(t, client, "POST", url+"/sign-in", rightForm, append(header, "Content-Type", formType)...)
	cookie, err := http.ParseSetCookie(response.Header.Get("Set-Cookie"))
	must(t, err)
	return cookie
}

func TestSessions_SessionCookieIsSafe(t *testing.T) {
	behindProxy := newSite(t)
	behindProxy.Config.TrustedProxies = []string{"127.0.0.1"}
	behindProxy.Post("/plant", func(s *sessions.Session) { s.Values["planted"] = true })
	behindProxy.Get("/planted", func(s *sessions.Session) any { return []any{s.Values["planted"]} })
	behindProxy.Post("/large", func(s *sessions.Session) { s.Values["large"] = strings.Repeat("x", 4096) })
	url, direct := serve(t, behindProxy), serve(t, newSite(t))
	forwarded := []string{"X-Forwarded-For", "192.0.2.1", "X-Forwarded-Proto", "https"}

	cookie := signIn(t, url)
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure || cookie.MaxAge != 12*3600 {
		t.Errorf("over HTTP the cookie is %v", cookie)
	}
	equal(t, "Secure behind a trusted proxy", signIn(t, url, forwarded...).Secure, true)
	equal(t, "Secure behind another", signIn(t, direct, forwarded...).Secure, false)
	equal(t, "a changed cookie", open(t, "GET", url+"/account", "Cookie", "session=x"+cookie.Value).StatusCode, 401)
	equal(t, "a session too large", open(t, "POST", url+"/large").StatusCode, 500)

	planted := "session=" + open(t, "POST", url+"/plant").Cookies()[0].Value
	_, kept := fetch(t, "GET", url+"/planted", "Cookie", "session="+signIn(t, url, "Cookie", planted).Value)
	equal(t, "what was there before the sign-in", kept, "[null]")
	equal(t, "the cookie from before", open(t, "GET", url+"/account", "Cookie", planted).StatusCode, 401)
}

func TestSessions_ShortKeyStopsTheStart(t *testing.T) {
	t.Setenv("SITE_SESSION_KEY", "short")
	site, api := newApp(), newApp()
	must(t, addSessions(site))
	site.Get("/", func(*sessions.Session) {})
	t.Setenv("TOKEN_KEY", "")
	addTokens(api)
	for _, app := range []*flight.Engine{site, api} {
		if err := app.Build(); err == nil || !strings.Contains(err.Error(), "32 characters") {
			t.Errorf("got %v", err)
		}
	}
}

func TestSessions_ServerEndsASessionThatKeepsChanging(t *testing.T) {
	app := newSite(t)
	app.Post("/touch", func(s *sessions.Session, _ *User) { s.Values["touched"] = rand.Text() })
	must(t, app.Build())
	synctest.Test(t, func(t *testing.T) {
		var cookie string
		post := func(path string) int {
			w, r := httptest.NewRecorder(), httptest.NewRequest("POST", "https://site.test"+path, strings.NewReader(rightForm))
			r.Header = http.Header{"Content-Type": {formType}, "Cookie": {cookie}}
			app.ServeHTTP(w, r)
			for _, set := range w.Result().Cookies() {
				equal(t, "Secure over HTTPS", set.Secure, true)
				cookie = "session=" + set.Value
			}
			return w.Code
		}
		equal(t, "the sign-in", post("/sign-in"), 303)
		time.Sleep(sessionLifetime - time.Minute)
		equal(t, "just before the expiry", post("/touch") < 300, true)
		time.Sleep(time.Minute)
		equal(t, "at the expiry", post("/touch"), 401)
	})
}

func TestSessions_FormFromAnotherSiteIsRefused(t *testing.T) {
	url := serve(t, newSite(t))
	for header, want := range map[[2]string]int{
		{"Sec-Fetch-Site", "cross-site"}: 403, {"Sec-Fetch-Site", "same-site"}: 403, {"Origin", "https://other.test"}: 403,
		{"Sec-Fetch-Site", "same-origin"}: 303, {"Origin", url}: 303,
	} {
		equal(t, header[1], open(t, "POST", url+"/sign-out", header[:]...).StatusCode, want)
	}
	equal(t, "a link", open(t, "GET", url, "Sec-Fetch-Site", "cross-site").StatusCode, 200)
}

type transaction struct{}

func beginTransaction(c *flight.Context) (*transaction, func(error) error, error) {
	fails := c.Query("commit") == "fails"
	return &transaction{}, func(outcome error) error {
		if outcome == nil && fails {
			return errors.New("the commit has failed")
		}
		return nil
	}, nil
}

const holdLimit = 4 << 10

// endings are the ways in which a handler ends once it has changed the session.
var endings = map[string]func(*flight.Context) (any, error){
	"success":  func(*flight.Context) (any, error) { return "done", nil },
	"redirect": func(c *flight.Context) (any, error) { return nil, c.RedirectTo("home") },
	"error":    func(*flight.Context) (any, error) { return nil, errors.New("failed") },
	"panic":    func(*flight.Context) (any, error) { panic("failed") },
	"status":   func(c *flight.Context) (any, error) { return nil, c.Text(422, "no") },
	"large":    func(*flight.Context) (any, error) { return strings.Repeat(rand.Text(), 40*holdLimit), nil },
	"file":     func(*flight.Context) (any, error) { return os.Open("sessions_test.go") },
	"stream": func(c *flight.Context) (any, error) {
		_, err := c.Write([]byte("early"))
		_ = http.NewResponseController(c.Response()).Flush() // a writer that cannot flush holds the answer
		return nil, err
	},
}

func siteWithEndings(t *testing.T) *flight.Engine {
	app := newSite(t)
	app.Config.HoldLimit = holdLimit
	app.ProvideScoped(beginTransaction)
	change := func(c *flight.Context, s *sessions.Session) (any, error) {
		s.Values["changed"] = true
		return endings[c.Query("end")](c)
	}
	app.Get("/first", func(c *flight.Context, s *sessions.Session, _ *transaction) (any, error) { return change(c, s) })
	app.Get("/last", func(c *flight.Context, _ *transaction, s *sessions.Session) (any, error) { return change(c, s) })
	return app
}

func TestSessions_SessionCookieLeavesOnlyIfTheCommitSucceeded(t *testing.T) {
	for name, wrap := range map[string]middleware{
		"plain":   nil,
		"gzip":    func(next http.Handler) http.Handler { return gzhttp.GzipHandler(next) },
		"timeout": func(next http.Handler) http.Handler { return http.TimeoutHandler(next, patience, "") },
	} {
		t.Run(name, func(t *testing.T) {
			app, outer := siteWithEndings(t), newApp()
			outer.Config.HoldLimit = holdLimit
			outer.Mount("/site", siteWithEndings(t))
			if wrap != nil {
				app.Use(wrap)
				outer.Use(wrap)
			}
			url, mounted := serve(t, app), serve(t, outer)+"/site"
			for _, route := range []string{url + "/first", url + "/last", mounted + "/first", mounted + "/last"} {
				for end := range endings {
					isHeld := end == "success" || end == "redirect" || end == "stream" && name == "timeout"
					equal(t, route+" "+end, sendsCookie(t, route+"?end="+end), isHeld)
					equal(t, route+" "+end+" with a failed commit", sendsCookie(t, route+"?commit=fails&end="+end), false)
				}
			}
		})
	}
}

func sendsCookie(t *testing.T, url string) bool {
	response, err := client.Get(url)
	if err != nil {
		equal(t, url+" is cut for its commit", strings.Contains(url, "commit=fails"), true)
		return false
	}
	_, _ = io.Copy(io.Discard, response.Body) // a failed commit cuts it
	must(t, response.Body.Close())
	return response.Header["Set-Cookie"] != nil || response.Trailer["Set-Cookie"] != nil
}

type lines chan string

func (l lines) Write(p []byte) (int, error) { l <- string(p); return len(p), nil }

func TestSessions_LostChangeOfTheSessionIsLogged(t *testing.T) {
	app, log := siteWithEndings(t), make(lines, 10)
	app.Config.Logger = zerolog.New(log).Level(zerolog.WarnLevel)
	fetch(t, "GET", serve(t, app)+"/first?end=stream")
	equal(t, "the warning", strings.Contains(receive(t, log), "a cookie is not sent"), true)
}

func TestSessionCookie_NeverPastTheBrowsersLimit(t *testing.T) {
	app := newSite(t)
	app.Post("/fill/@size", func(s *sessions.Session, size int) { s.Values["text"] = strings.Repeat("x", size) })
	must(t, app.Build())
	sent, refused := 0, 0
	for size := 2000; size < 2400; size += 2 {
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequest("POST", "https://site.test/fill/"+strconv.Itoa(size), nil))
		cookie := w.Header().Get("Set-Cookie")
		switch {
		case w.Code == 500 && cookie == "":
			refused++
		case w.Code < 300 && cookie != "" && len(cookie) <= 4096:
			sent++
		default:
			t.Errorf("%d bytes: got %d with a cookie of %d bytes", size, w.Code, len(cookie))
		}
	}
	equal(t, "the sizes lie on both sides of the limit", sent > 0 && refused > 0, true)
}
