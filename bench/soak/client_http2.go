package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
)

// clientsPerConnection share one over HTTP/2, so that a stream's fault has neighbours to harm.
const clientsPerConnection = 8

// clients returns so many, and a function that closes all their connections.
func (e endpoint) clients(count int) (all []*client, closeAll func(), err error) {
	closeAll = func() {
		for _, c := range all {
			c.hangUp()
			if c.shared != nil {
				_ = c.shared.Close() // A neighbour may have closed it.
			}
		}
	}
	var shared *http.ClientConn
	for i := range count {
		if e.Protocol == overHTTP2 && i%clientsPerConnection == 0 {
			if shared, err = e.dialShared(); err != nil {
				closeAll()
				return nil, nil, err
			}
		}
		all = append(all, &client{endpoint: e, shared: shared})
	}
	return all, closeAll, nil
}

// dialShared returns a bare connection, since a Transport would dial again and retry in silence.
func (e endpoint) dialShared() (*http.ClientConn, error) {
	transport := &http.Transport{
		DialTLSContext:    func(context.Context, string, string) (net.Conn, error) { return e.dial() },
		ForceAttemptHTTP2: true, DisableCompression: true,
		ExpectContinueTimeout: 2 * clientPatience, // The request fails before its body is sent unasked.
	}
	return transport.NewClientConn(context.Background(), "https", e.Addr)
}

// beginStream sends the text of an HTTP/1.1 request over HTTP/2, so that both have the same mix.
// A chunked body becomes one without a length.
func (c *client) beginStream(text io.Reader) (*http.Response, error) {
	c.hangUp()
	request, err := http.ReadRequest(bufio.NewReader(text))
	if err != nil {
		return nil, err
	}
	request.URL.Scheme, request.URL.Host, request.TransferEncoding = "https", c.Addr, nil
	ctx, cancel := context.WithTimeout(context.Background(), clientPatience)
	response, err := c.shared.RoundTrip(request.WithContext(ctx))
	if err != nil {
		cancel()
		return nil, err
	}
	c.endStream = func() { _ = response.Body.Close(); cancel() }
	if response.ProtoMajor != 2 {
		return nil, fmt.Errorf("the response is in %s, want HTTP/2", response.Proto)
	}
	return response, nil
}

var errLeft = errors.New("the client has left")

type leaving struct{}

func (leaving) Read([]byte) (int, error) { return 0, errLeft }

// resetAfter sends the start of a request. net/http resets the stream when it cannot read the rest.
func (c *client) resetAfter(start string) error {
	response, err := c.beginStream(io.MultiReader(strings.NewReader(start), leaving{}))
	if err == nil {
		return fmt.Errorf("status %d before the body's end", response.StatusCode)
	}
	if errors.Is(err, errLeft) {
		return nil
	}
	return err
}
