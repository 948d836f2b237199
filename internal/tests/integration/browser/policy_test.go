package browser

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

const policyName = "Content-Security-Policy"

func sending(policy string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set(policyName, policy)
		next.ServeHTTP(w, r)
	})
}

// policySenders are the places from which an application may send its policy.
var policySenders = map[string]func(app *flight.Engine, policy string) http.Handler{
	"middleware": func(app *flight.Engine, policy string) http.Handler {
		app.Use(func(c *flight.Context) { c.Header().Set(policyName, policy) })
		return app
	},
	"middleware after the handler": func(app *flight.Engine, policy string) http.Handler {
		app.Use(func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error {
				defer c.Header().Set(policyName, policy)
				return next(c)
			}
		})
		return app
	},
	"net/http middleware with headers of its own": func(app *flight.Engine, policy string) http.Handler {
		app.Use(func(next http.Handler) http.Handler {
			return sending(policy, http.TimeoutHandler(next, time.Minute, ""))
		})
		return app
	},
	"a wrapper": func(app *flight.Engine, policy string) http.Handler { return sending(policy, app) },
}

func appWithPages() *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.Debug = zerolog.New(io.Discard), true
	app.Get("/refused", func() error { return flight.Error(403, "</style><style>") })
	app.Get("/debug", func() error { return errors.New("broken") })
	app.Get("/own", func(c *flight.Context) error { return c.HTML(200, "<style>body{margin:0}</style><h1>Own</h1>") })
	openapi.Serve(app)
	return app
}

const look = `["body", "h1"].map(name => getComputedStyle(document.querySelector(name))).map(s => [s.font, s.margin, s.maxWidth]).join()`

func TestPolicy_BuiltInPagesKeepTheirLookUnderAStrictPolicy(t *testing.T) {
	browser := openTab(t, startBrowser(t, findChromium(t)), "about:blank")
	lookAt := func(url string) string {
		must(t, chromedp.Do(browser.ctx, chromedp.Navigate(url)))
		got, err := chromedp.Run(browser.ctx, chromedp.Evaluate[string](look))
		must(t, err)
		return got
	}
	free, looks := httptest.NewServer(appWithPages()), map[string]string{}
	defer free.Close()
	for _, path := range []string{"/refused", "/debug", "/docs"} {
		looks[path] = lookAt(free.URL + path)
		if !strings.Contains(looks[path], "system-ui") {
			t.Fatalf("%s has no style to keep: %s", path, looks[path])
		}
	}
	for place, send := range policySenders {
		for _, policy := range []string{"default-src 'self'; frame-ancestors 'none'", "default-src 'none'; report-uri /reports"} {
			server := httptest.NewServer(send(appWithPages(), policy))
			for path, want := range looks {
				if got := lookAt(server.URL + path); got != want {
					t.Errorf("%s from %s: %s looks %s, want %s", policy, place, path, got, want)
				}
				wantDirectives(t, server.URL+path, policy)
			}
			lookAt(server.URL + "/own")
			browser.expect("getComputedStyle(document.body).margin", "8px")
			server.CloseClientConnections()
			server.Close()
		}
	}
}

func wantDirectives(t *testing.T, url, policy string) {
	t.Helper()
	request := httptest.NewRequest(http.MethodGet, url, nil)
	request.RequestURI = ""
	request.Header.Set("Accept", "text/html")
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	must(t, response.Body.Close())
	for directive := range strings.SplitSeq(policy, "; ") {
		if got := response.Header.Get(policyName); !strings.Contains(got, directive) {
			t.Errorf("%s has lost %q: %s", url, directive, got)
		}
	}
}
