package browser

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/engine/openapi/swaggerui"
)

// strictPolicy is that of the manual's page on security.
const strictPolicy = "default-src 'self'; script-src 'self' 'nonce-abc'; object-src 'none'; base-uri 'none'; " +
	"form-action 'self'; frame-ancestors 'none'"

const markedTitle = `Notes </title><b>API</b>`

type NewNote struct {
	flight.Input
	Text string `json:"text" validate:"notblank,max=80"`
}

type Note struct {
	ID   int     `json:"id"`
	Text string  `json:"text"`
	Due  *string `json:"due"` // a list of types, which is new in OpenAPI 3.1
}

// notesApp reports each request that its handler gets.
func notesApp(got chan<- string, description string, options ...swaggerui.Options) *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.Strict = zerolog.Nop(), true
	app.Use(func(c *flight.Context) {
		c.Header().Set(policyName, strictPolicy)
		c.Header().Set("X-Content-Type-Options", "nosniff")
	})
	openapi.Serve(app, openapi.Options{
		Title: markedTitle, Version: "1.0", Description: description,
		Security: map[string]openapi.Scheme{"token": {Type: "http", Scheme: "bearer"}},
	})
	swaggerui.Serve(app, options...)
	app.Post("/notes", func(c *flight.Context, in NewNote) Note {
		got <- c.Request().Header.Get("Authorization") + "|" + in.Text
		return Note{ID: 7, Text: in.Text}
	}).Summary("Write a note").Status(201).Security("token")
	return app
}

func mountedAt(prefix string, inner *flight.Engine) http.Handler {
	outer := flight.New()
	outer.Config.Logger = zerolog.Nop()
	outer.Mount(prefix, inner)
	return outer
}

// watchedTab opens a page, and returns a function that lists the URLs that it has asked for.
func watchedTab(t *testing.T, browser context.Context, url string) (tab, func() []string) {
	t.Helper()
	b := openTab(t, browser, "about:blank")
	var mu sync.Mutex
	var urls []string
	must(t, chromedp.Listen(b.ctx, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok {
			mu.Lock()
			defer mu.Unlock()
			urls = append(urls, sent.Request.URL)
		}
	}))
	_, err := chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{
		Source: `var blocked = []; addEventListener("securitypolicyviolation", e => blocked.push(e.effectiveDirective))`,
	})
	must(t, err)
	must(t, chromedp.Do(b.ctx, chromedp.Navigate(url)))
	return b, func() []string {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(urls)
	}
}

func (b tab) press(selector string) {
	b.t.Helper()
	b.expect(count(selector), "1")
	b.expect(`document.querySelector("`+selector+`").click()`, "undefined")
}

// replace types over what a field holds.
func (b tab) replace(selector, value string) {
	b.t.Helper()
	b.expect(count(selector), "1")
	b.expect(`document.querySelector("`+selector+`").select()`, "undefined")
	must(b.t, chromedp.Do(b.ctx, chromedp.SendKeys(chromedp.CSS(selector), value)))
}

func (b tab) sendNote() {
	b.t.Helper()
	b.press(".auth-wrapper .authorize")
	b.replace(".modal-ux input", "secret")
	b.press(".modal-ux .authorize")
	b.press(".modal-ux .btn-done")
	b.press(".opblock-summary-control")
	b.expect(`Object.keys(JSON.parse(document.querySelector(".body-param__text").value))`, "text") // the schema's $ref is resolved
	b.replace(".body-param__text", `{"text":"Buy milk"}`)
	b.press(".execute")
	b.expect(text(".live-responses-table tbody .response-col_status"), "201")
	b.expect("JSON.stringify(JSON.parse("+text(".live-responses-table .highlight-code code")+"))", `{"id":7,"text":"Buy milk","due":null}`)
}

func TestSwaggerUI_SwaggerUISendsARequest(t *testing.T) {
	chromium, got := findChromium(t), make(chan string, 8)
	foreign := httptest.NewServer(http.NotFoundHandler())
	defer foreign.Close()
	based, suffixed := notesApp(got, ""), notesApp(got, "", swaggerui.Options{Path: "/api/ui"})
	based.Config.BaseURL = foreign.URL + "/shop"
	suffixed.Suffix(".html")
	for _, c := range []struct {
		name, path string
		app        http.Handler
	}{
		{"plain", "/try", notesApp(got, "")},
		{"query", "/try/?url=" + foreign.URL + "/a.json&configUrl=" + foreign.URL + "/b.json", notesApp(got, "")},
		{"base", "/shop/try", based},
		{"suffix", "/api/ui.html", suffixed},
		{"mount", "/v1/notes/try/", mountedAt("/v1/notes", notesApp(got, ""))},
		{"root", "/v1", mountedAt("/v1", notesApp(got, "", swaggerui.Options{Path: "/"}))},
	} {
		t.Run(c.name, func(t *testing.T) {
			server := httptest.NewServer(c.app)
			t.Cleanup(server.Close)
			b, requests := watchedTab(t, startBrowser(t, chromium), server.URL+c.path)
			b.expect(`document.querySelector(".info .title").firstChild.textContent`, markedTitle)
			b.expect("document.title", markedTitle)
			b.expect(text(".version-stamp .version"), "OAS 3.1")
			b.sendNote()
			if sent := <-got; sent != "Bearer secret|Buy milk" {
				t.Errorf("the handler got %q", sent)
			}
			b.expect(count(".errors-wrapper"), "0")
			b.expect("blocked", "")
			wantOnly(t, server.URL, requests())
			b.photograph("swaggerui-"+c.name, "light")
		})
	}
}

func wantOnly(t *testing.T, origin string, urls []string) {
	t.Helper()
	if !slices.ContainsFunc(urls, func(url string) bool { return strings.Contains(url, "/openapi.json") }) {
		t.Errorf("the request for the document was not seen: %q", urls)
	}
	for _, url := range urls {
		if !strings.HasPrefix(url, origin+"/") && !strings.HasPrefix(url, "data:") {
			t.Errorf("the page asked for %s", url)
		}
	}
}

func TestSwaggerUI_SwaggerUILoadsNoForeignImage(t *testing.T) {
	foreign := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("the other host was asked for %s", r.URL)
	}))
	t.Cleanup(foreign.Close)
	server := httptest.NewServer(notesApp(nil, "![logo]("+foreign.URL+"/logo.png)"))
	t.Cleanup(server.Close)
	b, _ := watchedTab(t, startBrowser(t, findChromium(t)), server.URL+"/try")
	b.expect("blocked[0]", "img-src")
}

func TestSwaggerUI_SwaggerUISaysWhyItHasNoDocument(t *testing.T) {
	app := notesApp(nil, "", swaggerui.Options{DocumentPath: "/private.json"})
	app.Get("/private.json", func() error { return flight.Error(401, "") })
	server := httptest.NewServer(app)
	t.Cleanup(server.Close)
	b := openTab(t, startBrowser(t, findChromium(t)), server.URL+"/try")
	b.expect(text("#ui"), "The document "+server.URL+"/private.json cannot be loaded: status 401")
}

func TestSwaggerUI_SwaggerUIShowsWhereverThePolicyComesFrom(t *testing.T) {
	b := openTab(t, startBrowser(t, findChromium(t)), "about:blank")
	for _, send := range policySenders {
		app := flight.New()
		app.Config.Logger = zerolog.Nop()
		openapi.Serve(app)
		swaggerui.Serve(app)
		app.Get("/notes", func() []Note { return nil })
		server := httptest.NewServer(send(app, strictPolicy))
		must(t, chromedp.Do(b.ctx, chromedp.Navigate(server.URL+"/try")))
		b.expect(`getComputedStyle(document.querySelector(".opblock-summary")).display`, "flex")
		wantDirectives(t, server.URL+"/try", "frame-ancestors 'none'")
		server.CloseClientConnections()
		server.Close()
	}
}
