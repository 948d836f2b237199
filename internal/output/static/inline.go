package static

import (
	"io"
	"io/fs"
	"net/http"
	"time"
)

// SetTypeByName sets the Content-Type from the name of a reader that is a file, unless a type is set already or a
// browser might execute the file.
func SetTypeByName(header http.Header, reader io.Reader) {
	info := stat(reader)
	if _, isSet := header["Content-Type"]; isSet || info == nil {
		return
	}
	named := passiveType(info.Name())
	// With a Content-Encoding, .gz names the coding and not the content.
	if named == "" || named == webTypes[".gz"] && header.Get("Content-Encoding") != "" {
		return
	}
	header.Set("Content-Type", named)
	header.Set("X-Content-Type-Options", "nosniff")
}

// Inline sends a section with ranges and conditional requests, under the Content-Type that w has.
// A Content-Encoding says how its bytes are stored.
func Inline(w http.ResponseWriter, r *http.Request, section *Section) error {
	var info fs.FileInfo
	if section.start == 0 {
		info = stat(section.source)
	}
	modified := setValidators(w.Header(), info)
	serveContent(w, r, w.Header()["Content-Encoding"], modified, section.content())
	return section.finish()
}

// setValidators sets an ETag from a file's info, so that a client can resume it, unless the handler has set a
// validator itself. It returns the time that conditions are checked against. The info may be nil.
//
// With the ETag it sets Cache-Control: no-cache, unless the handler has set a lifetime. A cache would otherwise guess
// one from the file's time, though the handler may choose another file at any moment.
func setValidators(header http.Header, info fs.FileInfo) time.Time {
	if info == nil || !hasTime(info) || header.Get("ETag") != "" || header.Get("Last-Modified") != "" {
		modified, _ := http.ParseTime(header.Get("Last-Modified"))
		return modified
	}
	header.Set("ETag", timeETag(info))
	if header.Get("Cache-Control") == "" && header.Get("Expires") == "" {
		header.Set("Cache-Control", "no-cache")
	}
	return info.ModTime()
}

// stat returns the info of a reader that is a file, and otherwise nil.
func stat(reader io.Reader) fs.FileInfo {
	if file, ok := reader.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil {
			return info
		}
	}
	return nil
}
