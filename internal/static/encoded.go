package static

import (
	"io"
	"net/http"
	"time"
)

// serveEncoded is http.ServeContent for bytes that are stored in some codings, or in none.
func serveEncoded(w http.ResponseWriter, r *http.Request, codings []string, modified time.Time, content io.ReadSeeker) {
	if len(codings) > 0 {
		w.Header().Del("Content-Encoding")
		w, r = encodedWriter{w, codings}, withOneRangeAtMost(r) // a client would try to decode the frame around several
	}
	http.ServeContent(w, r, "", modified, content)
}

// encodedWriter sets Content-Encoding at the last moment. If http.ServeContent
// saw it, that would give no length, and a body that is cut short would look whole.
type encodedWriter struct {
	http.ResponseWriter
	codings []string
}

func (w encodedWriter) WriteHeader(status int) {
	if status == http.StatusOK || status == http.StatusPartialContent {
		w.Header()["Content-Encoding"] = w.codings
	}
	w.ResponseWriter.WriteHeader(status)
}

// ReadFrom keeps the way to the writer's own, which notes a failed read and lets the kernel send a file.
func (w encodedWriter) ReadFrom(source io.Reader) (int64, error) {
	return io.Copy(w.ResponseWriter, source)
}
