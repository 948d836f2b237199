package engine

import (
	"context"
	"errors"
	"html/template"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"reflect"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/net"
)

// Context is one request and its response. It is pooled, and valid until the handler returns;
// strings taken from it stay valid for good. It is an io.Writer, and not a context.Context.
type Context exchange.Exchange

func (c *Context) exchange() *exchange.Exchange { return (*exchange.Exchange)(c) }

func (c *Context) resolve(t reflect.Type) (reflect.Value, error) { return c.exchange().Resolve(t) }

// Response is the held response. See [net.Response].
type Response = net.Response

// The request.

// Request returns the request.
func (c *Context) Request() *http.Request { return c.exchange().Request() }

// Context returns the request's context.
func (c *Context) Context() context.Context { return c.exchange().Context() }

// SetContext replaces the request's context for what runs from now on. Derive it from [Context.Context].
// Cancelling it does not end the context of a scoped service, which lasts until its finish function has run.
func (c *Context) SetContext(ctx context.Context) { c.exchange().SetContext(ctx) }

// Route describes the matched route, and is zero if there is none. Its slices must not be changed.
func (c *Context) Route() RouteInfo { return RouteInfo(c.exchange().Route()) }

// Param returns a parameter of the route, decoded; else its default; else "".
func (c *Context) Param(name string) string { return c.exchange().Param(name) }

// Splat gives what the route's wildcard took, decoded.
func (c *Context) Splat() string { return c.exchange().Match().Splat() }

// Ext returns the extension that the request has used, such as "json", or "".
func (c *Context) Ext() string { return c.exchange().Match().Extension() }

// Args returns the segments that the wildcard took, each decoded, without empty ones and [Context.NamedArgs].
func (c *Context) Args() []string { return c.exchange().Args() }

// NamedArgs returns the wildcard's segments of the form page:2. Of two with one name, the first counts.
func (c *Context) NamedArgs() map[string]string { return c.exchange().NamedArgs() }

// Query returns the first value of a query parameter, or "".
func (c *Context) Query(name string) string { return c.exchange().Query(name) }

// Cookie returns the value of a request's cookie, or "".
func (c *Context) Cookie(name string) string { return c.exchange().Cookie(name) }

// IP returns the client's address, or "" if it has none. Like [Context.Scheme] and [Context.Host],
// it heeds forwarding headers only from Config.TrustedProxies.
func (c *Context) IP() string { return c.exchange().IP() }

// Scheme returns "https" or "http", as the client has used it.
func (c *Context) Scheme() string { return c.exchange().Client().Scheme }

// Host returns the host that the client has asked for, with its port if it gave one. It is the client's word.
func (c *Context) Host() string { return c.exchange().Client().Host }

// Accepts returns the offer that the client prefers, or "" if it refuses all, and adds Vary: Accept.
// An offer is a media type, with any parameters, or a short name such as "json". A tie goes to the first.
func (c *Context) Accepts(offers ...string) string { return c.exchange().Accepts(offers...) }

// Language returns the request's language among Config.Languages: the one that [Context.SetLanguage]
// has set, else that of a route parameter named lang or language, else the best for Accept-Language,
// else the first. Without any, it is "en".
func (c *Context) Language() string { return c.exchange().Language() }

// SetLanguage decides the language for the rest of the request, as from a cookie. It reports false,
// and changes nothing, for one that is not in Config.Languages.
func (c *Context) SetLanguage(tag string) bool { return c.exchange().SetLanguage(tag) }

// Set keeps a value for the rest of the request.
func (c *Context) Set(key string, value any) { c.exchange().Set(key, value) }

// Get returns the value that Set has kept, or nil.
func (c *Context) Get(key string) any { return c.exchange().Get(key) }

// Logger returns the engine's logger, with the request's id, method and route.
func (c *Context) Logger() *zerolog.Logger { return c.exchange().Logger() }

// AddLogField adds a field, such as the tenant, to the request's log lines from now on: to its access log line, to
// [Context.Logger], to the provided *slog.Logger when that is called with the request's context, and to the lines
// of its listeners. A second call with the same key replaces the value. All of those have request_id already.
func (c *Context) AddLogField(key string, value any) { c.exchange().AddLogField(key, value) }

// RequestID returns the id under which the request is logged: a trusted proxy's X-Request-Id, or a random one.
func (c *Context) RequestID() string { return c.exchange().RequestID() }

// Its body.

// Bind fills the struct that target points to, as for an [Input] argument; or a slice or a map, from
// a body of JSON. Malformed input gives an
// *HTTPError of 400, an unknown media type 415, and failed validation 422, with every bad field.
// After a 400 or 422 with fields, the others are filled. If a handler or middleware drops the error
// and answers nothing, the client gets it all the same; middleware can overrule it by returning true.
func (c *Context) Bind(target any) error { return c.exchange().Bind(target) }

// Body returns the request's body. It can be called again, and Request().Body can be read after it.
func (c *Context) Body() ([]byte, error) { return c.exchange().Body() }

// Form returns the first value of a field of the body's form, or "". If the form or the
// value cannot be read, the request fails with the reason, whatever the handler answers.
func (c *Context) Form(name string) string { return c.exchange().Form(name) }

// File returns the first upload of a name, which is removed when the request ends. If there is
// none, the error is a 400 that wraps http.ErrMissingFile.
func (c *Context) File(name string) (*multipart.FileHeader, error) { return c.exchange().File(name) }

// SaveFile copies an upload into a folder, and gives the name that it got there: the client's, made
// safe and unique. It never replaces a file, and cannot leave the folder.
func (c *Context) SaveFile(file *multipart.FileHeader, folder string) (name string, err error) {
	if file == nil {
		return "", errors.New("c.SaveFile got a nil file")
	}
	return form.Save(file, folder)
}

// The response.

// Response returns the response.
func (c *Context) Response() Response { return c.exchange().Response() }

// Header returns the response's headers.
func (c *Context) Header() http.Header { return c.exchange().Response().Header() }

// Status sets the response's status. It can be changed for as long as the response is held.
// After that, one of 400 or more cuts the connection.
func (c *Context) Status(code int) { c.exchange().Response().SetStatus(code) }

// Write adds to the response's body, whose default type is text/plain.
func (c *Context) Write(p []byte) (int, error) { return c.exchange().Response().Write(p) }

// Text answers with plain text. Like the other writing methods, it keeps a Content-Type that is already set.
func (c *Context) Text(code int, text string) error { return c.exchange().Text(code, text) }

// HTML answers with markup, which is sent as it is. Use [Context.Render] for text that must be escaped.
func (c *Context) HTML(code int, markup template.HTML) error { return c.exchange().HTML(code, markup) }

// JSON answers with a value as JSON. A nil slice is [], and a nil map {}.
func (c *Context) JSON(code int, value any) error { return c.exchange().JSON(code, value) }

// XML answers with a value as an XML document. A slice is wrapped in <items>.
func (c *Context) XML(code int, value any) error { return c.exchange().XML(code, value) }

// JSONP answers with a script that calls the callback with a value. A callback that is not a
// plain name, such as "app.done", gets 400. Without one, the answer is JSON. Any site can read it.
func (c *Context) JSONP(code int, callback string, value any) error {
	return c.exchange().JSONP(code, callback, value)
}

// Render answers with a view, named by its path without the extension, inside the route's layout.
func (c *Context) Render(code int, name string, data any) error {
	return c.exchange().Render(code, name, data)
}

// Download answers with an attachment of that name, which may be in any script. It serves ranges,
// gives any error in reading the content, and does not close it.
func (c *Context) Download(name string, content io.ReadSeeker) error {
	return c.exchange().Download(name, content)
}

// Redirect answers 303, or with the 3xx status that is already set. The URL is trusted: for a route, use [Context.RedirectTo].
func (c *Context) Redirect(url string) error { return c.exchange().Redirect(url) }

// RedirectTo is [Context.Redirect] to the [Context.URL] of a target. If that cannot be built, nothing is answered.
func (c *Context) RedirectTo(target string, params ...Params) error {
	return c.exchange().RedirectTo(target, params...)
}

// SetCookie adds a cookie to the response. Its path defaults to "/" and its SameSite to Lax, and
// over HTTPS it is Secure. A cookie that net/http would change in silence is an error.
// From a finish function whose outcome is nil, it leaves only if the whole commit succeeds and the response is still held.
func (c *Context) SetCookie(cookie *http.Cookie) error { return c.exchange().SetCookie(cookie) }

// ETag sets the entity tag, which it quotes if needed, and reports whether the handler can return
// at once: the client's copy is current and it gets 304, or its If-Match fails and it gets 412.
// A handler that goes on to write its 200 still gives 304. The 412 is an error that replaces the handler's result.
// Unless the method is GET or HEAD, only the first tag is compared, so a second call can send the tag after a change.
func (c *Context) ETag(tag string) (answered bool) { return c.exchange().ETag(tag) }

// IfMatch keeps a change from overwriting one that the client has not seen. It returns an *HTTPError of 428 if the
// request has no If-Match header, and of 412 if that is neither "*" nor names the resource's current tag, which is
// quoted as for [Context.ETag]. A weak tag never fits. It sets no header: after it, ETag only sets the new tag.
func (c *Context) IfMatch(tag string) error { return c.exchange().IfMatch(tag) }

// LastModified is like [Context.ETag], for a time. If a resource has both, call ETag first.
func (c *Context) LastModified(modified time.Time) (answered bool) {
	return c.exchange().LastModified(modified)
}

// Cache lets the client's own cache keep the response for a time. Zero or less forbids all caching.
// To let shared caches keep it too, set Cache-Control yourself.
func (c *Context) Cache(lifetime time.Duration) { c.exchange().Cache(lifetime) }

// Links.

// URL is [Engine.URL] that also fills required and persistent parameters from the current request.
// The target "" is the current route. A name is looked for in the current controller, group and module first.
func (c *Context) URL(target string, params ...Params) (string, error) {
	return c.exchange().URL(target, params...)
}

// AbsoluteURL is [Context.URL] on Config.BaseURL, or on the route's own host. Of the request's Host
// header it takes only what the route's host pattern has checked.
func (c *Context) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return c.exchange().AbsoluteURL(target, params...)
}
