// Package enginetest sends requests to an engine in memory, and checks the responses.
//
//	client := enginetest.New(t, app)
//	client.Get("/users").ExpectStatus(200).ExpectJSON(`["Ann"]`)
//
// A [Client] turns each request into what a server would pass to its handler, and calls the engine's ServeHTTP.
// The request therefore goes through the real routes, middleware and services. There is no connection, so
// use httptest.NewServer to test hijacking, or a response that is aborted on purpose.
package enginetest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/serving/background"
)

// Client sends requests to one engine. It follows no redirects, and never uses the network.
// It keeps cookies by a browser's rules, so a Secure cookie needs an https URL.
//
// A target is a path, such as "/users?page=2", or an absolute URL. A path is on the host
// of Config.BaseURL if that has one, and else on http://example.com.
type Client struct {
	// Header is sent with each request, unless the request has a header of the same name.
	Header http.Header
	// Check, if set, is called with each response, and its error marks the test failed. The request has an absolute
	// URL, the Pattern of the route that answered, and no body.
	Check func(*http.Request, *Response) error

	t      testing.TB
	app    *engine.Engine
	origin *url.URL
	jar    http.CookieJar
	latest *atomic.Pointer[url.URL] // The URL of the last request. Copies made by With share it.
}

// New builds the engine, and ends the test if that fails. The engine's log goes to t.Log, unless Config.Logger
// has been changed or the engine is built already.
//
// When the test is over, the engine is shut down, and an error of that fails the test. So give each test its own
// engine. For a second user within one test, call New again: each client has its own cookies.
func New(t testing.TB, app *engine.Engine) *Client {
	t.Helper()
	captureLog(t, app)
	t.Cleanup(func() {
		if err := app.Shutdown(context.Background()); err != nil {
			t.Errorf("the engine did not shut down cleanly:\n%v", err)
		}
	})
	if err := app.Build(); err != nil {
		t.Fatalf("the engine cannot start:\n%v", err)
	}
	jar, _ := cookiejar.New(nil) // It never fails.
	c := &Client{Header: http.Header{}, t: t, app: app, jar: jar, origin: &url.URL{Scheme: "http", Host: "example.com", Path: "/"}}
	if base, err := url.Parse(app.Config.BaseURL); err == nil && base.Host != "" {
		c.origin.Scheme, c.origin.Host = base.Scheme, base.Host
	}
	c.latest = new(atomic.Pointer[url.URL])
	c.latest.Store(c.origin)
	return c
}

// With returns a client that also sends a header, in place of any of that name. It shares this one's cookies.
// Use it for one request: client.With("Idempotency-Key", "a").PostJSON(...).
func (c *Client) With(name, value string) *Client {
	other := *c
	other.Header = http.Header{}
	for known, values := range c.Header {
		other.Header[http.CanonicalHeaderKey(known)] = slices.Clone(values)
	}
	other.Header.Set(name, value)
	return &other
}

// WaitForListeners returns when the events so far, and any that they cause, have been handled.
// It ends the test if that takes more than 30 s. It does not wait for workers, as the engine's Shutdown does.
func (c *Client) WaitForListeners() {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), waitTimeout)
	defer cancel()
	if runner, err := engine.Resolve[*background.Runner](c.app); err != nil || !runner.WaitForListeners(ctx) {
		c.t.Fatalf("listeners are still running after %s", waitTimeout)
	}
}

// waitTimeout bounds each wait for another goroutine.
const waitTimeout = 30 * time.Second

// Get sends a GET request.
func (c *Client) Get(target string) *Response {
	c.t.Helper()
	return c.send(http.MethodGet, target, "", nil)
}

// Delete sends a DELETE request.
func (c *Client) Delete(target string) *Response {
	c.t.Helper()
	return c.send(http.MethodDelete, target, "", nil)
}

// PostJSON sends v as JSON. A string or []byte is JSON text, and is sent as it is, even if it is malformed.
func (c *Client) PostJSON(target string, v any) *Response {
	c.t.Helper()
	return c.sendJSON(http.MethodPost, target, v)
}

// PutJSON is [Client.PostJSON] with the method PUT.
func (c *Client) PutJSON(target string, v any) *Response {
	c.t.Helper()
	return c.sendJSON(http.MethodPut, target, v)
}

// PatchJSON is [Client.PostJSON] with the method PATCH.
func (c *Client) PatchJSON(target string, v any) *Response {
	c.t.Helper()
	return c.sendJSON(http.MethodPatch, target, v)
}

// PostForm sends a URL-encoded form.
func (c *Client) PostForm(target string, form url.Values) *Response {
	c.t.Helper()
	return c.send(http.MethodPost, target, "application/x-www-form-urlencoded", strings.NewReader(form.Encode()))
}

func (c *Client) sendJSON(method, target string, v any) *Response {
	c.t.Helper()
	text, err := jsonText(v)
	if err != nil {
		c.t.Fatalf("%s %s: %v", method, target, err)
	}
	return c.send(method, target, "application/json", bytes.NewReader(text))
}

// jsonText returns a string or []byte as it is, and marshals any other value.
func jsonText(v any) ([]byte, error) {
	switch v := v.(type) {
	case string:
		return []byte(v), nil
	case []byte:
		return v, nil
	}
	return json.Marshal(v)
}

func (c *Client) send(method, target, contentType string, body io.Reader) *Response {
	c.t.Helper()
	return c.Do(c.newRequest(method, target, contentType, body))
}

func (c *Client) newRequest(method, target, contentType string, body io.Reader) *http.Request {
	c.t.Helper()
	address := target
	if strings.HasPrefix(target, "/") { // The origin is prepended as text, so that "//a" stays a path.
		address = c.origin.Scheme + "://" + c.origin.Host + target
	}
	r, err := http.NewRequestWithContext(context.Background(), method, address, body)
	if err != nil {
		c.t.Fatalf("%s %s: %v", method, target, err)
	}
	if contentType != "" {
		r.Header.Set("Content-Type", contentType)
	}
	return r
}

// Cookie returns the value of a cookie that the client holds, or "". It looks among those
// that it would send to the URL of the latest request, and then among those for the path "/".
func (c *Client) Cookie(name string) string {
	for _, cookie := range append(c.jar.Cookies(c.latest.Load()), c.jar.Cookies(c.origin)...) {
		if cookie.Name == name {
			return cookie.Value
		}
	}
	return ""
}

// SetCookie stores a cookie for its Domain or, without one, for the host that paths are on.
func (c *Client) SetCookie(cookie *http.Cookie) {
	c.t.Helper()
	if err := cookie.Valid(); err != nil {
		c.t.Fatalf("SetCookie: %v", err)
	}
	from := *c.origin
	if cookie.Domain != "" {
		from.Host = strings.TrimPrefix(cookie.Domain, ".")
	}
	c.jar.SetCookies(&from, []*http.Cookie{cookie})
}
