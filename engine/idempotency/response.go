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
	fingerprint []byte // It is nil while the first request runs, whose row no other can see.
	status      int
	headers     []byte // They are written as on the wire.
	body        []byte
}

// storedHeaders describe a result. Others may hold a secret, such as a cookie, or a fact about one attempt, such as a request id.
var storedHeaders = []string{
	"Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Content-Location", "Content-Security-Policy",
	"Content-Type", "Etag", "Expires", "Last-Modified", "Link", "Location", "Retry-After", "Www-Authenticate", "X-Content-Type-Options",
}

// errorHeader is stored with the response to an error, and holds its message. It is never sent.
const errorHeader = "Flight-Error"

func describingHeaders(all http.Header) http.Header {
	found := http.Header{}
	for _, name := range storedHeaders {
		if values := all[name]; len(values) > 0 {
			found[name] = slices.Clone(values)
		}
	}
	return found
}

// capture leaves out the headers that outer middleware had set before, since it will set them for a retry too.
func capture(response *httpio.Response, before http.Header, failure *exchange.Failure) (storedResponse, error) {
	response.SniffNow()
	headers, body := describingHeaders(response.Header()), response.Body()
	maps.DeleteFunc(headers, func(name string, values []string) bool { return slices.Equal(values, before[name]) })
	if headers.Get("Content-Encoding") == "gzip" { // Inner middleware has done this for a client that may not ask for it again.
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

// replay writes the response. For that of an error, it returns one again, so that outer middleware does as it did then.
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
