package exchange

import (
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/output/static"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/net"
)

// Static serves a folder of files where no route fits.
type Static struct {
	Files    *static.Files
	Fallback *string // The page of a single-page application, or nil.
	Lifetime time.Duration
	// Precompressed lets name.br and name.gz answer for a file.
	Precompressed bool
}

// Serve is the handler of the folder's endpoint.
func (s *Static) Serve(x *Exchange) error {
	rest, u := x.match.Rest(), x.request.URL
	name, isIndex, ok := s.Files.Find(rest.Path[1:])
	ok = ok && rest.RawPath == "" // An escaped slash must not lead into a folder.
	switch {
	case !ok && s.fallsBack(x):
		return s.serveFallback(x, rest.Path)
	case !ok, isIndex && x.hasRoute(rest.Path, name):
		return x.notFoundInstead()
	case !httpheader.IsRead(x.request):
		x.response.Header().Set("Allow", "GET, HEAD, OPTIONS")
		x.endpoint = x.wrongMethodEndpoint()
		return x.endpoint.Run(x)
	case isIndex && !strings.HasSuffix(u.Path, "/") && u.Path != "":
		x.response.SetStatus(http.StatusMovedPermanently) // Without the slash, the page's relative links would break.
		return x.Redirect((&url.URL{Path: "./" + path.Base(u.Path) + "/", RawQuery: u.RawQuery}).String())
	}
	return s.serveFile(x, rest.Path, name, s.Fallback != nil && name == *s.Fallback)
}

func (s *Static) serveFile(x *Exchange, rest, name string, isFallback bool) error {
	if isFallback {
		x.response.Header().Set("Cache-Control", "no-cache")
	} else if s.Lifetime > 0 {
		x.response.Header().Set("Cache-Control", httpheader.MaxAge(s.Lifetime))
	}
	if s.Precompressed {
		x.vary("Accept-Encoding")
	}
	return x.serveContent(x.response.WriteHeader, func(w http.ResponseWriter, r *http.Request) error {
		if !s.Precompressed || x.IsEncodedOutside() || x.response.Header().Get("Content-Encoding") != "" {
			return s.Files.Serve(w, r, name) // In the last two cases, a precompressed file would be compressed twice.
		}
		return s.Files.ServePrecompressed(w, r, name, func(sibling string) bool { return !x.hasRoute(rest, sibling) })
	})
}

// fallsBack reports whether a path without a file gets the fallback page. A missing asset does not, and neither
// does a path under a deeper group with its own NotFound.
func (s *Static) fallsBack(x *Exchange) bool {
	r, probe := x.request, *x.match
	if s.Fallback == nil || !httpheader.IsRead(r) {
		return false
	}
	if owner, ok := x.program.Misses.NotFound.Find(&probe, r.URL); ok && Depth(owner.Pattern.Path()) > Depth(x.endpoint.Pattern.Path()) {
		return false
	}
	isHidden := slices.ContainsFunc(strings.Split(r.URL.Path, "/"), func(segment string) bool { return strings.HasPrefix(segment, ".") })
	return !isHidden && (prefersHTML(r) || path.Ext(r.URL.Path) == "" && net.Negotiate(r.Header["Accept"], "text/html") != "")
}

func (s *Static) serveFallback(x *Exchange, rest string) error {
	name, _, ok := s.Files.Find(*s.Fallback)
	if !ok || x.hasRoute(rest, name) {
		return x.notFoundInstead()
	}
	return s.serveFile(x, rest, name, true)
}

// hasRoute reports whether a file's own URL belongs to a route or to a deeper Static. Such a file must not be
// served under another URL, which would bypass their guards. The rest is the request's path below the prefix.
func (x *Exchange) hasRoute(rest, name string) bool {
	prefix := strings.TrimSuffix(strings.TrimRight(x.request.URL.Path, "/"), strings.TrimRight(rest, "/"))
	probe, own := *x.match, &url.URL{Path: prefix + "/" + name}
	if x.program.Table.Find(&probe, http.MethodGet, own) != net.NotFound {
		return true
	}
	files, found := x.program.Misses.Static.Find(&probe, own)
	return found && files != x.endpoint
}

// notFoundInstead answers as if there were no files here: the path may belong to a deeper group.
func (x *Exchange) notFoundInstead() error {
	corspolicy.Clear(x.response.Header())
	x.applyGroupCORS()
	x.endpoint = x.notFoundEndpoint(failingNotFound)
	return x.endpoint.Run(x)
}
