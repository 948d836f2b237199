package engine

import (
	"io/fs"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Static is a folder of files that are served where no route fits. Its methods set options, and chain.
type Static struct {
	router   *Router
	declared *declare.Static
}

// Static serves files under a prefix where no route fits, behind the group's middleware. It serves
// ranges and conditional requests, a folder's index.html, no listings, and no dot files except
// .well-known. Of two that fit a path, only the deeper is asked.
func (r *Router) Static(prefix string, files fs.FS) *Static {
	inner, declared := r.Group(prefix, nil), &declare.Static{Files: files}
	if diag.IsNil(files) {
		r.open.mistake(diag.Errorf("the file system of %s is nil.", prefix).Fix("Give an embed.FS, or os.DirFS(folder).").At(inner.group.Source))
	} else {
		inner.group.Static = declared
	}
	return &Static{inner, declared}
}

// Fallback names the page of a single-page application, which is served for paths that are no file.
// A missing asset, and a path under a deeper group with its own NotFound, still get 404.
func (s *Static) Fallback(name string) *Static {
	s.declared.Fallback = given(s.router.open, strings.TrimPrefix(name, "/"))
	return s
}

// Cache lets caches keep the files for a time. The fallback page is always checked again.
func (s *Static) Cache(lifetime time.Duration) *Static {
	s.router.open.change()
	s.declared.Lifetime = lifetime
	return s
}

// Precompressed sends name.br or name.gz in place of a file, to a client that accepts that encoding.
// A sibling that is missing, empty or older than the file is passed over.
func (s *Static) Precompressed() *Static {
	s.router.open.change()
	s.declared.Precompressed = true
	return s
}

// Public is [Route.Public] for the files.
func (s *Static) Public() *Static {
	s.router.Public()
	return s
}
