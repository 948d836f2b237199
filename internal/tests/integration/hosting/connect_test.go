package hosting

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"testing"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// This file stands in for the code that protoc generates for connect-go.

func newConnectHandler(own *database) http.Handler {
	s := service{refusal: connect.NewError(connect.CodeFailedPrecondition, errors.New("out of stock")), own: own}
	var options []connect.HandlerOption
	if own != nil {
		options = append(options, connectTransactions(own.pool))
	}
	mux := http.NewServeMux()
	mux.Handle(servicePath+unary, connect.NewUnaryHandler(servicePath+unary, s.connectUnary, options...))
	mux.Handle(servicePath+clientStream, connect.NewClientStreamHandler(servicePath+clientStream, s.connectClientStream, options...))
	mux.Handle(servicePath+serverStream, connect.NewServerStreamHandler(servicePath+serverStream, s.connectServerStream, options...))
	mux.Handle(servicePath+twoWay, connect.NewBidiStreamHandler(servicePath+twoWay, s.connectTwoWay, options...))
	return mux
}

func (s service) connectUnary(ctx context.Context, in *connect.Request[message]) (*connect.Response[message], error) {
	return connect.NewResponse(in.Msg), s.check(ctx, in.Msg)
}

func (s service) connectClientStream(ctx context.Context, stream *connect.ClientStream[message]) (*connect.Response[message], error) {
	next := func() (*message, error) {
		if !stream.Receive() {
			return nil, cmp.Or(stream.Err(), io.EOF)
		}
		return stream.Msg(), nil
	}
	var last *message
	err := s.echo(ctx, next, func(in *message) error {
		last = in
		return nil
	})
	return connect.NewResponse(last), err
}

func (s service) connectServerStream(ctx context.Context, in *connect.Request[message], stream *connect.ServerStream[message]) error {
	return s.echo(ctx, only(in.Msg), stream.Send)
}

func (s service) connectTwoWay(ctx context.Context, stream *connect.BidiStream[message, message]) error {
	return s.echo(ctx, stream.Receive, stream.Send)
}

type connectCaller struct {
	http    *http.Client
	url     string
	options []connect.ClientOption
}

// dialConnect returns a function that makes a client with these options.
func dialConnect(version int, options ...connect.ClientOption) func(*testing.T, *host) caller {
	return func(t *testing.T, h *host) caller {
		return connectCaller{newClient(t, version), h.url, options}
	}
}

// newClient returns a client that speaks one version of HTTP, without TLS.
func newClient(t *testing.T, version int) *http.Client {
	transport := &http.Transport{Protocols: new(http.Protocols), DisableCompression: true}
	transport.Protocols.SetHTTP1(version == http1)
	transport.Protocols.SetUnencryptedHTTP2(version == http2)
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport, Timeout: 2 * patience}
}

func (c connectCaller) method(kind string) *connect.Client[message, message] {
	return connect.NewClient[message, message](c.http, c.url+servicePath+kind, c.options...)
}

func (c connectCaller) open(ctx context.Context) (conversation, error) {
	return c.method(twoWay).CallBidiStream(ctx), nil
}

func (c connectCaller) call(ctx context.Context, kind, text string) (string, error) {
	in := wrapperspb.String(text)
	switch kind {
	case unary:
		return replyOf(c.method(kind).CallUnary(ctx, connect.NewRequest(in)))
	case clientStream:
		stream := c.method(kind).CallClientStream(ctx)
		_ = stream.Send(in) // CloseAndReceive returns the reason of a failure.
		return replyOf(stream.CloseAndReceive())
	case serverStream:
		return lastOf(c.method(kind).CallServerStream(ctx, connect.NewRequest(in)))
	default:
		stream := c.method(kind).CallBidiStream(ctx)
		defer func() { _ = stream.CloseResponse() }()
		return sayOnce(stream, text)
	}
}

func replyOf(response *connect.Response[message], err error) (string, error) {
	if err != nil {
		return "", err
	}
	return response.Msg.GetValue(), nil
}

func lastOf(stream *connect.ServerStreamForClient[message], err error) (string, error) {
	if err != nil {
		return "", err
	}
	defer stream.Close()
	var reply string
	for stream.Receive() {
		reply = stream.Msg().GetValue()
	}
	return reply, stream.Err()
}

// isConnectFailure tells a failure from the end of a stream, which connect-go reports with the code Unknown.
func isConnectFailure(err error) bool { return connect.CodeOf(err) != connect.CodeUnknown }
