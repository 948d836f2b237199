package static

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
)

// Serve sends a file that Find has returned, with ranges and conditional requests. On an error, w is untouched.
func (f *Files) Serve(w http.ResponseWriter, r *http.Request, found string) error {
	return f.serve(w, r, found, contentType(found), "")
}

// serve sends a file. The coding is the Content-Encoding of its bytes, or "".
func (f *Files) serve(w http.ResponseWriter, r *http.Request, name, mediaType, coding string) error {
	file, err := f.files.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return &fs.PathError{Op: "serve", Path: name, Err: fs.ErrNotExist}
	}
	etag, err := f.etag(name, info)
	if err != nil {
		return err
	}
	var codings []string
	if coding != "" {
		codings = []string{coding}
		etag = strings.TrimSuffix(etag, `"`) + "-" + coding + `"` // Siblings may have the same time and size.
	}
	w.Header().Set("ETag", etag)
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	content, ok := seekable(file)
	if !ok {
		content = &forwardSeeker{source: file, size: info.Size()}
	}
	serveContent(w, r, codings, info.ModTime(), content)
	return nil
}

type contentHash struct {
	size int64
	etag string
}

// etag returns a file's ETag, made from its time and size. For a file without a time, as in an embed.FS, it is a
// cached hash of the content.
func (f *Files) etag(name string, info fs.FileInfo) (string, error) {
	if hasTime(info) {
		return timeETag(info), nil
	}
	cached, _ := f.hashes.Load(name)
	if hash, ok := cached.(contentHash); ok && hash.size == info.Size() {
		return hash.etag, nil
	}
	etag, err := f.hash(name)
	if err == nil {
		f.hashes.Store(name, contentHash{size: info.Size(), etag: etag})
	}
	return etag, err
}

// hasTime reports whether a file has a real modification time. The Unix epoch does not count, since reproducible
// builds stamp their files with it.
func hasTime(info fs.FileInfo) bool { return !info.ModTime().IsZero() && info.ModTime().Unix() != 0 }

func timeETag(info fs.FileInfo) string {
	return fmt.Sprintf(`"%x-%x"`, info.ModTime().UnixNano(), info.Size())
}

// hash returns an ETag made from a file's content. It opens the file again, since the one being served may be unable
// to rewind.
func (f *Files) hash(name string) (string, error) {
	file, err := f.files.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return "", err
	}
	return fmt.Sprintf(`"%x"`, sum.Sum(nil)[:16]), nil
}
