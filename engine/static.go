package engine

import (
	"io/fs"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Static is a folder of files that are served where no route matches. Its methods set options, and can be chained.
type Static struct {
	router   *Router
	declared *declare.Static
}

// Static serves files under a prefix, behind the group's middleware, for the paths that no route matches.
//
//   - A file gets the type of its extension and an ETag, even if it is embedded. Ranges and conditional requests
//     are supported: see "Files and ranges" at [Context].
//   - A folder gets its index.html, after a redirect that adds the trailing slash. There are no listings.
//   - A file or folder whose name starts with a dot gets 404, except .well-known.
//   - A request for a file by a method other than GET, HEAD or OPTIONS gets 405. So does a path that has a route
//     for another method.
//
// If the prefixes of two static folders match a path, only the deeper one is searched.
func (r *Router) Static(prefix string, files fs.FS) *Static {
	inner := r.Group(prefix, nil)
	declared := &declare.Static{Files: files}
	if diag.IsNil(files) {
		r.registration.mistake(diag.Errorf("the file system of %s is nil.", prefix).Fix("Give an embed.FS, or os.DirFS(folder).").At(inner.group.Source))
	} else {
		inner.group.Static = declared
	}
	return &Static{inner, declared}
}

// Fallback names the page of a single-page application, which is served for paths that are not files. A missing
// asset still gets 404, and so does a path under a deeper group with its own NotFound.
func (s *Static) Fallback(name string) *Static {
	s.declared.Fallback = withSource(s.router.registration, strings.TrimPrefix(name, "/"))
	return s
}

// Cache lets any cache keep the files for the given time. The fallback page is always revalidated.
// Unlike [Context.Cache], it includes shared caches, and a lifetime of zero does not forbid storing.
func (s *Static) Cache(lifetime time.Duration) *Static {
	s.router.registration.change()
	s.declared.Lifetime = lifetime
	return s
}

// Precompressed sends name.br or name.gz in place of a file, to a client that accepts that encoding. This includes
// index and fallback pages. The q-values of Accept-Encoding choose the file, and a tie goes to Brotli. Every file
// of the folder is sent with Vary: Accept-Encoding.
//
// The response has the original's type and its own ETag. A range counts compressed bytes, and a request for several
// ranges gets the whole file.
//
// The original must exist. A compressed file is ignored if it is empty, is older than the original, or has a route
// for its own URL. Embedded files have no times, so a stale one among them is not noticed.
//
// The gzhttp middleware leaves these responses alone. Middleware that sets Content-Encoding before it calls the
// handler gets the original.
func (s *Static) Precompressed() *Static {
	s.router.registration.change()
	s.declared.Precompressed = true
	return s
}

// Public is [Route.Public] for the files.
func (s *Static) Public() *Static {
	s.router.Public()
	return s
}
