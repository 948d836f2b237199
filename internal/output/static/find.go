// Package static finds and serves the files of an fs.FS, and sends downloads.
//
// A file answers to one spelling only, since any other would pass round a route that guards the first.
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
	hashes sync.Map // file name → contentHash
}

// New serves the given files.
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

// isPublic refuses hidden names, and those that Windows reads as another path, a drive or a data stream.
func isPublic(name string) bool {
	if !fs.ValidPath(name) || strings.ContainsAny(name, "\\:\x00") || strings.Contains(name, "/.") {
		return false
	}
	first, _, _ := strings.Cut(name, "/")
	return first[0] != '.' || first == ".well-known"
}

// mayIgnoreCase swaps ASCII letters only: file systems disagree on the others, and one
// that did not fold back would switch the check off. A name without any is always checked.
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
