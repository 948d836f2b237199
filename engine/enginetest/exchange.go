package enginetest

import (
	"cmp"
	"context"
	"crypto/tls"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
)

// Do sends a request made by http.NewRequest or httptest.NewRequest, and returns when the handler has returned. To
// read an endless stream, pass a request whose context ends. A response that the engine aborts marks the test
// failed, and holds what was sent until then.
func (c *Client) Do(r *http.Request) *Response {
	c.t.Helper()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	r, address := c.prepare(ctx, r)
	defer r.Body.Close()
	sent := r.Clone(context.WithoutCancel(ctx)) // Check gets a copy, since the engine may change r.

	response := &Response{t: c.t, request: r.Method + " " + address.String()}
	recorder := httptest.NewRecorder()
	aborted := c.serve(finalOnly{recorder}, r)
	result := recorder.Result()
	response.Status, response.Header = result.StatusCode, result.Header
	if r.Method != http.MethodHead {
		response.Body = recorder.Body.String()
	}
	c.jar.SetCookies(address, result.Cookies())
	c.latest.Store(address)
	if aborted {
		response.fail("the engine aborted the response, so a client would lose the connection")
	} else if c.Check != nil {
		sent.URL, sent.Pattern, sent.Body = address, r.Pattern, http.NoBody
		if err := c.Check(sent, response); err != nil {
			response.fail("%v", err)
		}
	}
	return response
}

// prepare returns a copy of the request as a server would receive it from this client, and its absolute URL.
func (c *Client) prepare(ctx context.Context, r *http.Request) (*http.Request, *url.URL) {
	r = r.Clone(ctx)
	c.addHeaders(r)
	address := c.addressOf(r)
	c.addCookies(r, address)
	asReceived(r, address)
	return r, address
}

func (c *Client) addHeaders(r *http.Request) {
	if r.Header == nil {
		r.Header = http.Header{}
	}
	for name, values := range c.Header {
		name = http.CanonicalHeaderKey(name)
		if r.Header[name] == nil {
			r.Header[name] = slices.Clone(values)
		}
	}
}

// addressOf returns the absolute URL of a request.
func (c *Client) addressOf(r *http.Request) *url.URL {
	address := *r.URL
	if r.TLS != nil {
		address.Scheme = "https"
	}
	address.Scheme = cmp.Or(address.Scheme, c.origin.Scheme)
	address.Host = cmp.Or(r.Header.Get("Host"), r.Host, address.Host, c.origin.Host)
	return &address
}

// addCookies adds the jar's cookies to r, except those whose names r has already.
func (c *Client) addCookies(r *http.Request, address *url.URL) {
	own := r.Cookies()
	for _, cookie := range c.jar.Cookies(address) {
		if !slices.ContainsFunc(own, func(o *http.Cookie) bool { return o.Name == cookie.Name }) {
			r.AddCookie(cookie)
		}
	}
}

// asReceived turns a client's request into what a server hands to its handler.
func asReceived(r *http.Request, address *url.URL) {
	r.Method, r.Host, r.RequestURI = cmp.Or(r.Method, http.MethodGet), address.Host, address.RequestURI()
	r.URL = &url.URL{Path: cmp.Or(address.Path, "/"), RawPath: address.RawPath, RawQuery: address.RawQuery}
	r.RemoteAddr = cmp.Or(r.RemoteAddr, "192.0.2.1:1234")
	r.Header.Del("Host")
	if address.Scheme == "https" && r.TLS == nil {
		r.TLS = &tls.ConnectionState{Version: tls.VersionTLS13, HandshakeComplete: true, ServerName: address.Hostname()}
	}
	switch {
	case r.Body == nil || r.Body == http.NoBody:
		r.Body = http.NoBody
	case r.ContentLength > 0:
		r.Header.Set("Content-Length", strconv.FormatInt(r.ContentLength, 10))
	default:
		r.ContentLength = -1 // In a client's request, 0 with a body means that the length is unknown.
	}
}

// serve calls the engine, and reports whether it aborted the response by panicking with http.ErrAbortHandler.
func (c *Client) serve(w http.ResponseWriter, r *http.Request) (aborted bool) {
	defer func() {
		value := recover()
		aborted = value == any(http.ErrAbortHandler)
		if value != nil && !aborted {
			panic(value)
		}
	}()
	c.app.ServeHTTP(w, r)
	return false
}

// finalOnly drops informational statuses such as 103, which the recorder would treat as the final one.
type finalOnly struct{ *httptest.ResponseRecorder }

func (w finalOnly) WriteHeader(status int) {
	if status >= http.StatusOK || status == http.StatusSwitchingProtocols {
		w.ResponseRecorder.WriteHeader(status)
	}
}
