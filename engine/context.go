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

// Context is one request and its response. It is an [io.Writer], and not a [context.Context].
//
// A Context is pooled, so it must not be used after the handler returns. Strings taken from it stay valid.
//
// # Errors of its methods
//
// A method such as [Context.JSON] that fails before it has sent anything leaves the response as it was, so the
// handler can respond in another way. If a handler or middleware ignores the error of Bind, Render, JSON, JSONP,
// XML or Download, and writes no response after it, the request still fails with that error.
//
// # Files and ranges
//
// A handler may return an [io.Reader], which is copied to the client and closed once. A graceful shutdown waits for
// the copy, unless the route has [Route.Stream].
//
// A returned file, or any reader that can seek, supports Range, If-Range and the other conditions of RFC 9110. So
// do [Context.Download] and [Router.Static]. Ranges and conditions apply only to GET and HEAD. The content is the
// unread part of the reader, and ranges count from there. A request for more than 100 ranges, or in another unit
// than bytes, gets the whole content. A 412 or 416 has the headers of an error (see [Response]), but no problem
// document as its body.
//
// A returned reader gets these headers, unless the handler sets them:
//
//   - Content-Type, from the file's name, with nosniff. HTML, XML, SVG, scripts, WebAssembly and readers without a
//     name are application/octet-stream, since they may be uploads. So is a type outside Flight's table that is not
//     an image, audio, video or a font.
//   - ETag and Last-Modified, from the time and size of a file that is positioned at its start. If the handler sets
//     either, neither is added.
//   - Cache-Control: no-cache, where those two are added, so that a browser revalidates its copy.
//
// If the handler sets Content-Encoding, a range counts the encoded bytes, and a request for several ranges gets the
// whole content.
//
// The reader is sent whole, without ranges or conditions, if:
//
//   - it cannot really seek, as a pipe cannot;
//   - it embeds a file but has its own Read method, as a decoder does (embed an [io.ReadSeeker] instead if it reads
//     the same bytes);
//   - the status is not 200;
//   - the handler has written, flushed or called WriteHeader;
//   - the handler has set Accept-Ranges: none, Content-Range, a trailer, or a Content-Length that is not the
//     reader's;
//   - middleware that wraps the writer has already set Content-Encoding.
//
// # File types
//
// Returned files, Download, static files and the short names of [Context.Accepts] share one table of types. It has
// the web's usual pages, scripts, data, images, fonts, audio, video and archives, and is the same on every machine.
// Other extensions are looked up in the machine's tables. A type that the program sets with mime.AddExtensionType
// takes precedence over both. Flight never changes package mime, and never infers a file's type from its content.
type Context exchange.Exchange

func (c *Context) exchange() *exchange.Exchange { return (*exchange.Exchange)(c) }

func (c *Context) resolve(t reflect.Type) (reflect.Value, error) { return c.exchange().Resolve(t) }

// Response is the writer of a request's response. Its methods are those of [net.Response]. For when a response is
// held and when it is flushed, see "When the response is sent" in docs/responses.md.
//
// # Headers of an error
//
// When an error replaces a held response, the headers that describe the body are dropped, such as its type, its
// length, ETag and a cache lifetime. All others are kept, including CORS and security headers, Retry-After and a
// Cache-Control such as no-store. Cookies are kept unless they belong to a success that middleware has turned into
// a failure. A 3xx also keeps Location, a 304 its validators, and a 416 Content-Range.
//
// # Differences from net/http
//
// It behaves like the writer of net/http, except in these cases:
//
//   - A header, or a first WriteHeader, still takes effect after a write that is held.
//   - A body shorter than its Content-Length fails the request. For a whole value, as from [Context.JSON], the
//     length is corrected instead.
//   - If a body is longer than its Content-Length, the length is corrected while the response is held. After that,
//     the request fails.
//   - On a flush after the last declared byte, that byte waits for the commit.
//   - A flush of HEAD, 204, 304 or a declared length of 0 sends nothing, since the headers would be the whole
//     response.
//   - For HEAD, at the point where a GET would be flushed, writes fail and the context is canceled, a constructor's
//     too, so that no stream is drained. The request counts as a success. With a transaction, this happens a second
//     later, and a handler that gives up because of it is rolled back.
//   - For 204 and 304, held writes are dropped without an error, and no length is sent.
//   - Without a Content-Type, the type is text/plain. The body is sniffed only for a mounted handler and in a group
//     with [Router.SniffContentType], and never for a returned string or [Context.Text].
//
// # HTTP/1.0
//
// HTTP/1.0 ends a body that has no length by closing the connection. A failure after a flush is then signaled by a
// TCP reset, which a Unix socket and a listener that wraps its connections cannot send. So a proxy should use
// HTTP/1.1.
type Response = net.Response

// Reading the request.

// Request returns the request.
func (c *Context) Request() *http.Request { return c.exchange().Request() }

// Context returns the request's context.
func (c *Context) Context() context.Context { return c.exchange().Context() }

// SetContext replaces the request's context for what runs from now on. Derive it from [Context.Context].
// Cancelling it does not end the context of a scoped service, which lasts until its finish function has run.
func (c *Context) SetContext(ctx context.Context) { c.exchange().SetContext(ctx) }

// Route describes the matched route. It returns the zero value if there is none. The slices of the result must not
// be changed.
//
// In net/http code, r.PathValue reads a parameter, and r.Pattern is as in "GET /users/@id". If no route has matched,
// r.Pattern is empty, unless a router around the engine has set it.
func (c *Context) Route() RouteInfo { return RouteInfo(c.exchange().Route()) }

// Param returns the decoded value of a path parameter. If the parameter is absent, it returns its default, or "".
func (c *Context) Param(name string) string { return c.exchange().Param(name) }

// Splat returns the decoded part of the path that the route's wildcard matched.
func (c *Context) Splat() string { return c.exchange().Match().Splat() }

// Ext returns the extension that the request has used, such as "json", or "".
func (c *Context) Ext() string { return c.exchange().Match().Extension() }

// Args returns the decoded segments that the wildcard matched, leaving out empty ones and [Context.NamedArgs].
func (c *Context) Args() []string { return c.exchange().Args() }

// NamedArgs returns the wildcard's segments of the form page:2. If a name is repeated, its first value is used.
//
// For /post/show-all/go/page:2/a%2Fb under [Router.Fallbacks], Args returns "go" and "a/b", and NamedArgs maps "page"
// to "2".
func (c *Context) NamedArgs() map[string]string { return c.exchange().NamedArgs() }

// Query returns the first value of a query parameter, or "". A % that starts no escape sequence is kept.
func (c *Context) Query(name string) string { return c.exchange().Query(name) }

// Cookie returns the value of a request's cookie, or "".
func (c *Context) Cookie(name string) string { return c.exchange().Cookie(name) }

// IP returns the client's address, or "" if it has none. Like [Context.Scheme] and [Context.Host], it uses
// forwarding headers only if they come from Config.TrustedProxies.
func (c *Context) IP() string { return c.exchange().IP() }

// Scheme returns "https" or "http", as the client has used it.
func (c *Context) Scheme() string { return c.exchange().Client().Scheme }

// Host returns the host that the client asked for, with the port if it sent one. The client can send any value.
func (c *Context) Host() string { return c.exchange().Client().Host }

// Accepts returns the offer that the client prefers, or "" if it accepts none, and adds Vary: Accept. A tie goes to
// the first offer.
//
// An offer is a media type or a short name, such as "json" or "csv". A parameter, as in application/json;version=2,
// is compared where the client states it too.
func (c *Context) Accepts(offers ...string) string { return c.exchange().Accepts(offers...) }

// Language returns the request's language, which is one of Config.Languages, or "en" if there are none. It is the
// first of these that applies:
//
//   - the language set by [Context.SetLanguage];
//   - the value of a route parameter named lang or language;
//   - the best match for Accept-Language;
//   - the first of Config.Languages.
//
// If Accept-Language decides, the response gets a Vary header. The language is only chosen, and nothing is
// translated.
func (c *Context) Language() string { return c.exchange().Language() }

// SetLanguage sets the language for the rest of the request, for example from a cookie. If tag is not in
// Config.Languages, it changes nothing and returns false.
func (c *Context) SetLanguage(tag string) bool { return c.exchange().SetLanguage(tag) }

// Set stores a value for the rest of the request.
func (c *Context) Set(key string, value any) { c.exchange().Set(key, value) }

// Get returns the value that [Context.Set] stored under key, or nil.
func (c *Context) Get(key string) any { return c.exchange().Get(key) }

// Logger returns the engine's logger, with the request's id, method and route.
func (c *Context) Logger() *zerolog.Logger { return c.exchange().Logger() }

// AddLogField adds a field, such as the tenant, to the request's log lines from now on: to its access log line, to
// [Context.Logger], to the provided *slog.Logger when that is called with the request's context, and to the lines
// of its listeners. A second call with the same key replaces the value. All of those have request_id already.
//
// A key that the engine uses itself, such as status, gets an underscore: status_.
func (c *Context) AddLogField(key string, value any) { c.exchange().AddLogField(key, value) }

// RequestID returns the id under which the request is logged: a trusted proxy's X-Request-Id, or a random one.
func (c *Context) RequestID() string { return c.exchange().RequestID() }

// Reading the request's body.

// Bind fills and validates the struct that target points to, as for an [Input] argument. It can also fill a slice
// or a map from a JSON body. The struct's tags are checked at the call, not at start-up.
//
// The error is an [*HTTPError] with status 400 for malformed input, 415 for an unknown media type, or 422 for
// failed validation. Its Fields list the invalid fields, and the other fields are filled.
//
// If a handler or middleware ignores the error and writes no response, the client still gets the error. Middleware
// can prevent that by returning true.
func (c *Context) Bind(target any) error { return c.exchange().Bind(target) }

// Body returns the request's body. It can be called again, and Request().Body can be read after it.
func (c *Context) Body() ([]byte, error) { return c.exchange().Body() }

// Form returns the first value of a field of the form in the body, or "". If the form or the value cannot be read,
// the request fails with that error, whatever the handler responds.
func (c *Context) Form(name string) string { return c.exchange().Form(name) }

// File returns the first upload with the given field name. The upload is deleted when the request ends. If there is
// none, the error is a 400 that wraps [http.ErrMissingFile].
func (c *Context) File(name string) (*multipart.FileHeader, error) { return c.exchange().File(name) }

// SaveFile copies an upload into a folder, which it creates if needed, and returns the new file's name. That is the
// client's name for it, made safe and unique. It never replaces a file, and never writes outside the folder.
func (c *Context) SaveFile(file *multipart.FileHeader, folder string) (name string, err error) {
	if file == nil {
		return "", errors.New("c.SaveFile got a nil file")
	}
	return form.Save(file, folder)
}

// Writing the response.

// Response returns the response writer, through which a held response can be read and changed.
func (c *Context) Response() Response { return c.exchange().Response() }

// Header returns the response's headers.
func (c *Context) Header() http.Header { return c.exchange().Response().Header() }

// Status sets the response's status. It can be changed for as long as the response is held. After a flush, a code
// of 400 or more aborts the connection.
func (c *Context) Status(code int) { c.exchange().Response().SetStatus(code) }

// Write adds to the response's body, whose default type is text/plain.
func (c *Context) Write(p []byte) (int, error) { return c.exchange().Response().Write(p) }

// Text responds with plain text. Like the other writing methods, it keeps a Content-Type that is already set.
func (c *Context) Text(code int, text string) error { return c.exchange().Text(code, text) }

// HTML responds with markup, which is sent as it is. Use [Context.Render] for text that must be escaped.
func (c *Context) HTML(code int, markup template.HTML) error { return c.exchange().HTML(code, markup) }

// JSON responds with a value as JSON. A nil slice is encoded as [], and a nil map as {}.
func (c *Context) JSON(code int, value any) error { return c.exchange().JSON(code, value) }

// XML responds with a value as an XML document. A slice is wrapped in <items>.
func (c *Context) XML(code int, value any) error { return c.exchange().XML(code, value) }

// JSONP responds with a script that calls the callback with a value. Any site can read such a response. A callback
// must be a plain name, such as "app.done", or the request gets 400. If it is empty, the response is JSON.
func (c *Context) JSONP(code int, callback string, value any) error {
	return c.exchange().JSONP(code, callback, value)
}

// Render responds with a view inside the route's layout. A view's name is its path without the extension. The name
// and the data are checked only here, and a failure sends no part of the page.
func (c *Context) Render(code int, name string, data any) error {
	return c.exchange().Render(code, name, data)
}

// Download responds with an attachment of the given name, which need not be ASCII. It supports ranges and sends a
// file's ETag: see "Files and ranges" at [Context]. It returns any error from reading the content, and does not
// close it.
func (c *Context) Download(name string, content io.ReadSeeker) error {
	return c.exchange().Download(name, content)
}

// Redirect responds with 303, or with the 3xx status that is already set. The URL is trusted. To redirect to a
// route, use [Context.RedirectTo].
func (c *Context) Redirect(url string) error { return c.exchange().Redirect(url) }

// RedirectTo redirects to the [Context.URL] of a target. If that URL cannot be built, it returns the error and
// writes no response.
func (c *Context) RedirectTo(target string, params ...Params) error {
	return c.exchange().RedirectTo(target, params...)
}

// SetCookie adds a cookie to the response. Its path defaults to "/" and its SameSite to Lax, and over HTTPS it is
// Secure. It returns an error for a cookie that net/http would silently change.
//
// A cookie set by a finish function whose outcome is nil is sent only if the whole commit succeeds. If the response
// was flushed before that, the cookie is not sent, and a warning is logged.
func (c *Context) SetCookie(cookie *http.Cookie) error { return c.exchange().SetCookie(cookie) }

// ETag sets the entity tag, quoting it if needed, and reports whether the handler can return at once. That is so if
// the client's copy is current (304), or if its If-Match fails (412).
//
// ETag does not stop the handler. If the handler goes on to write a 200, the client still gets the 304. The 412 is
// an ordinary error, which replaces the handler's result unless the handler sets a status itself.
//
// For methods other than GET and HEAD, only the first call compares its tag, so a second call can send the new tag
// after a change.
func (c *Context) ETag(tag string) (answered bool) { return c.exchange().ETag(tag) }

// IfMatch keeps an update from overwriting a change that the client has not seen. It returns nil if the request's
// If-Match header is "*" or lists tag, the resource's current tag, which is quoted as for [Context.ETag]. Otherwise
// it returns an [*HTTPError] with status 412, or 428 if the header is missing. A weak tag, such as W/"1", never
// matches. Returning the error rolls the request's transaction back.
//
// IfMatch sets no header. After it, ETag only sets the new tag.
//
// It locks nothing, so two requests can pass it at once. Lock the row first, or compare the version in the update:
//
//	const update = "UPDATE notes SET text = $1, version = version + 1 WHERE id = $2 AND version = $3 RETURNING version"
//	err := tx.QueryRowContext(c.Context(), update, note.Text, note.ID, note.Version).Scan(&note.Version)
//	if errors.Is(err, sql.ErrNoRows) {
//		return flight.Error(412, "the note has just been changed")
//	}
func (c *Context) IfMatch(tag string) error { return c.exchange().IfMatch(tag) }

// LastModified is like [Context.ETag], for a modification time. If a resource has both, call ETag first, since RFC
// 9110 evaluates the conditions in that order.
//
// If only LastModified is called, an If-Match that names a tag gets its 412 after the handler has run, with a
// rollback.
func (c *Context) LastModified(modified time.Time) (answered bool) {
	return c.exchange().LastModified(modified)
}

// Cache lets the client's own cache keep the response, with Cache-Control: private and a max-age. A lifetime of
// zero or less sets no-store. To let shared caches keep the response too, set Cache-Control yourself.
// For static files, see [Static.Cache].
func (c *Context) Cache(lifetime time.Duration) { c.exchange().Cache(lifetime) }

// Building links.

// URL is like [Engine.URL], but also fills required and persistent parameters from the current request. The target
// "" is the current route. A name is looked up in the current controller, group and module first.
//
//   - Under the alias prefix "api:", "ping" means "api:ping", or else "ping".
//   - During forum/post/index, "view" means "forum/post/view", and "post/view" means "forum/post/view", or else
//     "post/view".
//   - A leading slash starts at the top, so "/post/view" always means "post/view".
//
// Missing host parameters also come from the request. The query is not carried over, but an [Engine.URLFilter] can do
// that. The URL is absolute if the route has a host or a scheme other than the request's.
func (c *Context) URL(target string, params ...Params) (string, error) {
	return c.exchange().URL(target, params...)
}

// AbsoluteURL is like [Context.URL], but returns an absolute URL on Config.BaseURL, or on the route's own host.
// From the request's Host header it uses only the parts that the route's host pattern has checked.
func (c *Context) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return c.exchange().AbsoluteURL(target, params...)
}
