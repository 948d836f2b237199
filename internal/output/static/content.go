package static

import (
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
)

// serveContent serves content with ranges and conditional requests, for static files, downloads and readers alike. It
// passes http.ServeContent a request with normalized headers. The codings are the Content-Encoding of the stored
// bytes, and may be nil.
func serveContent(w http.ResponseWriter, r *http.Request, codings []string, modified time.Time, content io.ReadSeeker) {
	most := maxRanges
	if _, isForward := content.(*forwardSeeker); isForward || len(codings) > 0 {
		// Several ranges might need a backward seek. With a coding, a client would try to decode the multipart framing
		// too.
		most = 1
	}
	asked := conditionsOf(r)
	if ranges := r.Header.Get("Range"); ranges != "" && httpheader.IsRead(r) && !isEmpty(content) {
		asked.Set("Range", usableRange(ranges, most))
	}
	if len(codings) > 0 {
		w.Header().Del("Content-Encoding")
		w = encodedWriter{w, codings}
	}
	http.ServeContent(w, &http.Request{Method: r.Method, Header: asked}, "", modified, content)
}

var conditionHeaders = []string{"If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since", "If-Range"}

// conditionsOf returns a request's conditional headers, each joined into one line, since http.ServeContent reads only
// the first. The conditions of a request that changes something are not about the content that it gets back, so they
// are left out.
func conditionsOf(r *http.Request) http.Header {
	conditions := http.Header{}
	for _, name := range conditionHeaders {
		if lines := r.Header[name]; lines != nil && httpheader.IsRead(r) {
			conditions.Set(name, strings.Join(lines, ", "))
		}
	}
	return conditions
}

// isEmpty reports whether there is no byte that a range could name. It moves the content, which http.ServeContent rewinds.
func isEmpty(content io.Seeker) bool {
	size, err := content.Seek(0, io.SeekEnd)
	return err == nil && size == 0
}

// encodedWriter sets Content-Encoding only as the header is written. If http.ServeContent saw that header, it would
// omit Content-Length, and a truncated body would look complete.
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

// ReadFrom lets io.Copy reach the ReadFrom of the underlying writer, which records a failed read and lets the kernel
// send a file.
func (w encodedWriter) ReadFrom(source io.Reader) (int64, error) {
	return io.Copy(w.ResponseWriter, source)
}
