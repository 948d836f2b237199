package engine

import (
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/static"
	"github.com/flight/flight/net"
)

// Static is a folder of files that are served where no route fits. Its methods set options, and chain.
type Static struct {
	router   *Router
	root     fs.FS
	files    *static.Files
	fallback *declared[string]
	lifetime time.Duration
}

// Static serves files under a prefix where no route fits, behind the group's middleware. It serves
// ranges and conditional requests, a folder's index.html, no listings, and no dot files except
// .well-known. Of two that fit a path, only the deeper is asked.
func (r *Router) Static(prefix string, files fs.FS) *Static {
	s := &Static{router: r.Group(prefix, nil)}
	if isNil(files) {
		r.registration.mistake(diag.Errorf("the file system of %s is nil.", prefix).Fix("Give an embed.FS, or os.DirFS(folder).").At(s.router.source))
		return s
	}
	s.root, s.files, s.router.static = files, static.New(files), s
	return s
}

// Fallback names the page of a single-page application, which is served for paths that are no file.
// A missing asset, and a path under a deeper group with its own NotFound, still get 404.
func (s *Static) Fallback(name string) *Static {
	s.fallback = declare(s.router.registration, strings.TrimPrefix(name, "/"))
	return s
}

// Cache lets caches keep the files for a time. The fallback page is always checked again.
func (s *Static) Cache(lifetime time.Duration) *Static {
	s.router.registration.change()
	s.lifetime = lifetime
	return s
}

func (c *compiler) staticEndpoint(s *Static, pattern *net.Pattern) *endpoint {
	if _, err := fs.Stat(s.root, "."); err != nil {
		c.report(s.router.source, "", diag.Errorf("the static files cannot be opened: %w.", err).Fix("Mend the folder's name, or make the folder first."))
	} else if s.fallback != nil {
		if _, _, ok := s.files.Find(s.fallback.value); !ok {
			c.report(s.fallback.source, "", diag.Errorf("the files have no %q to fall back on.", s.fallback.value).
				Fix("Name it from the root of the file system; fs.Sub moves that."))
		}
	}
	set := s.router.inherited()
	set.afterAction = nil // a file is no result to replace
	end := c.newEndpoint(&Route{router: s.router, handler: Handler(s.serve), source: s.router.source, isZone: true}, pattern, set)
	end.info.Methods, end.info.Handler, end.label = []string{http.MethodGet}, "static files", http.MethodGet+" "+pattern.Path()
	c.statics = append(c.statics, end)
	return end
}

func (s *Static) serve(c *Context) error {
	rest := c.match.Rest()
	name, isIndex, ok := s.files.Find(rest.Path[1:])
	ok = ok && rest.RawPath == "" // %2F must not become a way into a folder
	switch {
	case !ok && s.fallsBack(c):
		return s.serveFallback(c, rest.Path)
	case !ok, isIndex && c.hasRoute(rest.Path, name):
		return c.notFoundInstead()
	case !isRead(c.request):
		c.Header().Set("Allow", "GET, HEAD, OPTIONS")
		c.endpoint = c.wrongMethodEndpoint()
		return c.endpoint.run(c)
	case isIndex && !strings.HasSuffix(c.request.URL.Path, "/") && c.request.URL.Path != "":
		c.Status(http.StatusMovedPermanently) // or the page's relative links would miss
		return c.Redirect((&url.URL{Path: "./" + path.Base(c.request.URL.Path) + "/", RawQuery: c.request.URL.RawQuery}).String())
	case s.lifetime > 0:
		c.Header().Set("Cache-Control", maxAge(s.lifetime))
	}
	if s.fallback != nil && name == s.fallback.value {
		c.Header().Set("Cache-Control", "no-cache")
	}
	return s.files.Serve(c.response, c.contentRequest(), name)
}

// contentRequest is the request for http.ServeContent, which writes nothing for HEAD. Middleware
// that compresses would then give the length of an empty file, so behind any, HEAD is served as GET.
func (c *Context) contentRequest() *http.Request {
	if c.request.Method != http.MethodHead || !c.behindBridge {
		return c.request
	}
	get := *c.request
	get.Method = http.MethodGet
	return &get
}

func isRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

// fallsBack tells a page of the application from a missing asset, and from a path that a deeper group owns.
func (s *Static) fallsBack(c *Context) bool {
	if s.fallback == nil || !isRead(c.request) {
		return false
	}
	probe := *c
	if owner, ok := c.program.misses.notFound.find(&probe); ok && depthOf(owner.pattern.Path()) > depthOf(c.endpoint.pattern.Path()) {
		return false
	}
	isHidden := slices.ContainsFunc(strings.Split(c.request.URL.Path, "/"), func(segment string) bool { return strings.HasPrefix(segment, ".") })
	return !isHidden && (prefersHTML(c.request) || path.Ext(c.request.URL.Path) == "" && net.Negotiate(c.request.Header["Accept"], "text/html") != "")
}

func (s *Static) serveFallback(c *Context, rest string) error {
	name, _, ok := s.files.Find(s.fallback.value)
	if !ok || c.hasRoute(rest, name) {
		return c.notFoundInstead()
	}
	c.Header().Set("Cache-Control", "no-cache")
	return s.files.Serve(c.response, c.contentRequest(), name)
}

// hasRoute reports whether a file's own URL belongs to a route or a deeper Static, whose guards another URL must not get round.
// Rest is the request's path below the prefix.
func (c *Context) hasRoute(rest, name string) bool {
	prefix := strings.TrimSuffix(strings.TrimRight(c.request.URL.Path, "/"), strings.TrimRight(rest, "/"))
	probe, own, statics := c.match, &url.URL{Path: prefix + "/" + name}, &c.program.misses.static
	if c.program.table.Find(&probe, http.MethodGet, own) != net.NotFound {
		return true
	}
	return statics.table.Find(&probe, http.MethodGet, own) == net.Found && statics.values[probe.Route()] != c.endpoint
}

// notFoundInstead answers as if there were no files here: the path may belong to a deeper group.
func (c *Context) notFoundInstead() error {
	corspolicy.Clear(c.Header())
	c.applyZoneCORS()
	c.endpoint = c.notFoundEndpoint()
	return c.endpoint.run(c)
}
