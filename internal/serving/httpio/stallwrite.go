package httpio

import (
	"net/http"
	"time"
)

// Guard makes writing fail when the client of an HTTP/2 stream takes nothing for a time.
// Such a client can keep the connection itself moving, so only the stream can tell.
// It also serves an HTTP/1 connection that has no guard of its own.
func (r *Response) Guard(request *http.Request, limit time.Duration) {
	server := serverOf(request)
	manual := server != nil && server.WriteTimeout > 0
	if request.ProtoMajor == 1 && request.ContentLength != 0 {
		limit *= 2 // Before it writes, net/http may wait as long for the rest of the body.
	}
	r.out = &guardedStream{ResponseWriter: r.out, control: http.NewResponseController(r.out), limit: limit, manual: manual}
}

// GuardEnd bounds the wait for what net/http sends after the handler has returned. An HTTP/2 stream that
// the client has reset gets no deadline: its timer would keep the stream in memory.
func (r *Response) GuardEnd(request *http.Request) {
	if stream, ok := r.out.(*guardedStream); ok && r.stage != hijacked && (request.ProtoMajor == 1 || request.Context().Err() == nil) {
		stream.setDeadline(time.Now().Add(stream.limit))
	}
}

// guardedStream is a writer that sets a deadline for each piece that it writes.
type guardedStream struct {
	http.ResponseWriter
	control *http.ResponseController
	limit   time.Duration
	size    int
	manual  bool // The handler or the server has set a deadline of its own.
}

func (s *guardedStream) setDeadline(deadline time.Time) {
	if !s.manual {
		_ = s.control.SetWriteDeadline(deadline)
	}
}

func (s *guardedStream) Write(p []byte) (written int, err error) {
	const piece, buffered = 16 << 10, 2 << 10
	s.size += len(p)
	if s.size <= buffered {
		return s.ResponseWriter.Write(p) // So little cannot block, and a deadline is expensive in HTTP/2.
	}
	defer s.setDeadline(time.Time{})
	for err == nil && written < len(p) {
		s.setDeadline(time.Now().Add(s.limit))
		var n int
		n, err = s.ResponseWriter.Write(p[written:min(len(p), written+piece)])
		written += n
	}
	return written, err
}

func (s *guardedStream) FlushError() error {
	s.setDeadline(time.Now().Add(s.limit))
	defer s.setDeadline(time.Time{})
	return s.control.Flush()
}

func (s *guardedStream) SetWriteDeadline(deadline time.Time) error {
	s.manual = !deadline.IsZero()
	return s.control.SetWriteDeadline(deadline)
}

func (s *guardedStream) Unwrap() http.ResponseWriter { return s.ResponseWriter }
