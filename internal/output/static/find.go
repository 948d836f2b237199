// Package static finds and serves the files of an fs.FS, and sends downloads and other seekable readers.
//
// [Files.Find] resolves a URL's path to a file, and [Files.Serve] sends it. [Download] and [Inline] send what a
// handler has opened. All three end in http.ServeContent (content.go), which answers ranges and conditional requests.
//
// A file is found only under its exact name, even on a file system that ignores case. Otherwise a request for
// /SECRET.txt could bypass a route that guards /secret.txt.
package static

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
)

// Files serves one file system. It is safe for concurrent use.
type Files struct {
	files  fs.FS
	hashes sync.Map // It maps the name of a file that has no modification time to its contentHash.
}

// New returns a Files that serves the given file system.
func New(files fs.FS) *Files { return &Files{files: files} }

// Find resolves a decoded path such as "", "a/" or "a/b.txt" to a regular file or to a folder's index.html.
func (f *Files) Find(name string) (found string, isIndex, ok bool) {
	found, wantsFolder := strings.CutSuffix(name, "/")
	if name == "" {
		found = "."
	} else if !isPublic(found) {
		return "", false, false
	}
	info, err := fs.Stat(f.files, found)
	isIndex = err == nil && info.IsDir()
	if isIndex {
		found = path.Join(found, "index.html")
		info, err = fs.Stat(f.files, found)
	}
	if err != nil || !info.Mode().IsRegular() || wantsFolder && !isIndex {
		return "", false, false
	}
	if f.mayIgnoreCase(found) && !f.hasExactCase(found) {
		return "", false, false
	}
	return found, isIndex, true
}

// isPublic reports whether a name may be served. It refuses hidden names other than a top-level .well-known, and those
// that Windows reads as another path, a drive or a data stream.
func isPublic(name string) bool {
	if !fs.ValidPath(name) || strings.ContainsAny(name, "\\:\x00") || strings.Contains(name, "/.") {
		return false
	}
	first, _, _ := strings.Cut(name, "/")
	return first[0] != '.' || first == ".well-known"
}

// mayIgnoreCase reports whether the file system also finds name with its case swapped. It swaps only ASCII letters:
// file systems disagree on the others, and a letter that did not fold back would switch the check off. It is true for
// an existing name without such letters.
func (f *Files) mayIgnoreCase(name string) bool {
	swapped := []byte(name)
	for i, c := range swapped {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' {
			swapped[i] ^= 'a' - 'A'
		}
	}
	_, err := fs.Stat(f.files, string(swapped))
	return err == nil
}

// hasExactCase reports whether each segment of name is listed in its folder in exactly that case.
func (f *Files) hasExactCase(name string) bool {
	folder := "."
	for segment := range strings.SplitSeq(name, "/") {
		entries, err := fs.ReadDir(f.files, folder)
		if err != nil || !slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() == segment }) {
			return false
		}
		folder = path.Join(folder, segment)
	}
	return true
}
