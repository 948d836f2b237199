package static

import (
	"io/fs"
	"net/http"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
)

var codingSuffixes = map[string]string{"br": ".br", "gzip": ".gz"}

// ServePrecompressed is like Serve, but sends a compressed sibling such as app.js.br if there is one that the client
// accepts and mayUse allows. The caller sets Vary.
func (f *Files) ServePrecompressed(w http.ResponseWriter, r *http.Request, found string, mayUse func(sibling string) bool) error {
	for _, coding := range httpheader.AcceptedCodings(r.Header["Accept-Encoding"], "br", "gzip") {
		sibling := found + codingSuffixes[coding]
		if f.isUpToDate(sibling, found) && mayUse(sibling) && f.serve(w, r, sibling, contentType(found), coding) == nil {
			return nil
		}
	}
	return f.Serve(w, r, found) // A sibling that could not be opened has left w untouched.
}

// isUpToDate reports whether a compressed sibling is a regular file that is neither empty nor older than the original.
func (f *Files) isUpToDate(sibling, original string) bool {
	compressed, err := fs.Stat(f.files, sibling)
	if err != nil || !compressed.Mode().IsRegular() || compressed.Size() == 0 {
		return false
	}
	plain, err := fs.Stat(f.files, original)
	return err == nil && !isOlder(compressed.ModTime(), plain.ModTime())
}

// isOlder reports whether sibling is before original. It allows for compressors that copy the original's time in whole
// seconds.
func isOlder(sibling, original time.Time) bool {
	if sibling.Nanosecond() == 0 {
		original = original.Truncate(time.Second)
	}
	return sibling.Before(original)
}
