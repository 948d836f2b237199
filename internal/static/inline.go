package static

import (
	"io"
	"io/fs"
	"net/http"
	"strings"
	"time"
)

// mostRanges bounds the seeks, and the bytes of framing, that one request can ask for.
const mostRanges = 100

// SetTypeByName types a file by its name, unless a type is set or a browser might run the file.
func SetTypeByName(header http.Header, reader io.Reader) {
	info := stat(reader)
	if _, isSet := header["Content-Type"]; isSet || info == nil {
		return
	}
	named := passiveType(info.Name())
	if named == "" || named == webTypes[".gz"] && header.Get("Content-Encoding") != "" { // that names the coding, not the content
		return
	}
	header.Set("Content-Type", named)
	header.Set("X-Content-Type-Options", "nosniff")
}

// Inline sends a section with ranges and conditional requests, under the Content-Type that w has.
// A Content-Encoding says how its bytes are stored.
func Inline(w http.ResponseWriter, r *http.Request, section *Section) error {
	header := w.Header()
	header.Del("Content-Length") // it would stay on a 412
	modified, _ := http.ParseTime(header.Get("Last-Modified"))
	if header.Get("ETag") == "" && header.Get("Last-Modified") == "" && section.start == 0 {
		modified = setValidators(header, stat(section.source))
	}
	serveEncoded(w, withUsableRanges(r), header["Content-Encoding"], modified, section.content())
	return section.finish()
}

// setValidators lets a client resume a file, and gives its time. A cache would guess a lifetime
// from that time, though the handler may choose another file at any moment. So it is told to ask.
func setValidators(header http.Header, info fs.FileInfo) time.Time {
	if info == nil || !hasTime(info) {
		return time.Time{}
	}
	header.Set("ETag", timeETag(info))
	if header.Get("Cache-Control") == "" && header.Get("Expires") == "" {
		header.Set("Cache-Control", "no-cache")
	}
	return info.ModTime()
}

// withUsableRanges asks for the whole in place of too many ranges, or of another unit, which RFC 9110 says to ignore.
func withUsableRanges(r *http.Request) *http.Request {
	if ranges := r.Header.Get("Range"); ranges != "" && (!strings.HasPrefix(ranges, "bytes=") || strings.Count(ranges, ",") >= mostRanges) {
		return withoutRanges(r)
	}
	return r
}

// stat gives nil for a reader that is no file.
func stat(reader io.Reader) fs.FileInfo {
	if file, ok := reader.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil {
			return info
		}
	}
	return nil
}
