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
	"slices"

	"github.com/flight/flight/internal/header"
	"github.com/flight/flight/internal/wire"
)

// storedResponse is a response as the table has it.
type storedResponse struct {
	fingerprint []byte
	status      int    // It is 0 while the first request runs.
	headers     []byte // They are written as on the wire.
	body        []byte
}

// storedHeaders describe a result. Others may hold a secret, such as a cookie, or a fact about one attempt, such as a request id.
var storedHeaders = []string{
	"Cache-Control", "Content-Disposition", "Content-Encoding", "Content-Language", "Content-Location", "Content-Security-Policy",
	"Content-Type", "Etag", "Expires", "Last-Modified", "Link", "Location", "Retry-After", "X-Content-Type-Options",
}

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
func capture(response *wire.Response, before http.Header) (storedResponse, error) {
	headers, body := describingHeaders(response.Header()), response.Body()
	maps.DeleteFunc(headers, func(name string, values []string) bool { return slices.Equal(values, before[name]) })
	if headers.Get("Content-Encoding") == "gzip" { // Inner middleware has done this for a client that may not ask for it again.
		if plain, err := gunzip(body); err == nil {
			body = plain
			headers.Del("Content-Encoding")
		}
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

func (s storedResponse) replay(response *wire.Response) error {
	lines := bufio.NewReader(bytes.NewReader(slices.Concat(s.headers, []byte("\r\n"))))
	headers, err := textproto.NewReader(lines).ReadMIMEHeader()
	if err != nil {
		return fmt.Errorf("idempotency: reading the stored headers: %w", err)
	}
	response.SetStatus(s.status)
	maps.Copy(response.Header(), headers)
	response.Header().Set(header.IdempotentReplayed, "true")
	_, err = response.Write(s.body)
	return err
}
