package static

import (
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
)

// serveContent answers ranges and conditions for static files, downloads and readers alike.
// Codings say how the bytes are stored, and may be nil.
func serveContent(w http.ResponseWriter, r *http.Request, codings []string, modified time.Time, content io.ReadSeeker) {
	most := maxRanges
	if _, isForward := content.(*forwardSeeker); isForward || len(codings) > 0 {
		most = 1 // Several ranges might run backwards, and a client would try to decode the frame around them.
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

// conditionsOf joins the lines of each header, since http.ServeContent reads only the first. The conditions
// of a request that changes something are not about the content that it gets back, so they are left out.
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
