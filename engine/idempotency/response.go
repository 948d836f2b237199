package idempotency

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/textproto"
	"net/url"
	"slices"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/serving/httpio"
)

// storedResponse is a response as the table has it.
type storedResponse struct {
	fingerprint []byte // It is nil if the first request is still running, since its row is not visible yet.
	status      int
	headers     []byte // In the format of HTTP/1.1.
	body        []byte
}

// storedHeaders are the headers that a replay has. Others may hold a secret, such as
// a cookie, or a fact about one attempt, such as a request id.
var storedHeaders = []string{
	"Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Content-Location", "Content-Security-Policy",
	"Content-Type", "Etag", "Expires", "Last-Modified", "Link", "Location", "Retry-After", "Www-Authenticate", "X-Content-Type-Options",
}

// errorHeader is stored with the response to an error, and holds its message. It is never sent.
const errorHeader = "Flight-Error"

// cloneStoredHeaders returns a copy of those headers that are listed in storedHeaders.
func cloneStoredHeaders(all http.Header) http.Header {
	found := http.Header{}
	for _, name := range storedHeaders {
		if values := all[name]; len(values) > 0 {
			found[name] = slices.Clone(values)
		}
	}
	return found
}

// capture returns the response in the form in which it is stored. It leaves out the headers in before,
// which outer middleware has set, and will set for a retry too.
func capture(response *httpio.Response, before http.Header, failure *exchange.Failure) (storedResponse, error) {
	response.SniffNow()
	headers, body := cloneStoredHeaders(response.Header()), response.Body()
	maps.DeleteFunc(headers, func(name string, values []string) bool { return slices.Equal(values, before[name]) })
	if headers.Get("Content-Encoding") == "gzip" {
		// Inner middleware has compressed the body, but the retry may not accept gzip.
		if plain, err := gunzip(body); err == nil {
			body = plain
			headers.Del("Content-Encoding")
		}
	}
	if failure != nil {
		headers.Set(errorHeader, url.QueryEscape(failure.Message))
	}
	var lines bytes.Buffer
	err := headers.Write(&lines)
	return storedResponse{status: response.Status(), headers: lines.Bytes(), body: body}, err
}

func gunzip(compressed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}

// replay writes the stored response. If that was the response to a NoRollback error, replay
// returns such an error again, so that outer middleware behaves as it did the first time.
func (s storedResponse) replay(x *exchange.Exchange) error {
	lines := bufio.NewReader(bytes.NewReader(slices.Concat(s.headers, []byte("\r\n"))))
	headers, err := textproto.NewReader(lines).ReadMIMEHeader()
	if err != nil {
		return fmt.Errorf("idempotency: reading the stored headers: %w", err)
	}
	if headers[errorHeader] == nil {
		return s.write(x.Response(), headers)
	}
	message, _ := url.QueryUnescape(headers.Get(errorHeader)) // Only capture writes it.
	headers.Del(errorHeader)
	x.Response().ResetFor(s.status)
	if err := s.write(x.Response(), headers); err != nil {
		return err
	}
	return x.AnsweredBy(engine.NoRollback(engine.Error(s.status, message)))
}

func (s storedResponse) write(response *httpio.Response, headers textproto.MIMEHeader) error {
	response.SetStatus(s.status)
	maps.Copy(response.Header(), headers)
	response.Header().Set(httpheader.IdempotentReplayed, "true")
	_, err := response.Write(s.body)
	return err
}
