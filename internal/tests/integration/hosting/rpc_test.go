package hosting

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// The protocols on the wire.
const (
	wireGRPC    = "gRPC"
	wireGRPCWeb = "gRPC-Web"
	wireConnect = "Connect"
)

// The versions of HTTP.
const (
	http1 = 1
	http2 = 2
)

// stack is a library's server together with a client for one of its protocols.
type stack struct {
	name    string
	wire    string
	version int
	handler func(own *database) http.Handler
	mount   func(h *host, own *database)
	dial    func(*testing.T, *host) caller
}

var stacks = []stack{
	{
		name:    "grpc-go",
		wire:    wireGRPC,
		version: http2,
		handler: func(own *database) http.Handler { return newGRPCServer(own) },
		mount:   func(h *host, own *database) { mountGRPC(h.Engine, newGRPCServer(own)) },
		dial:    dialGRPC,
	},
	connectStack("connect-proto", wireConnect, http2),
	connectStack("connect-json", wireConnect, http2, connect.WithProtoJSON()),
	connectStack("connect-grpc", wireGRPC, http2, connect.WithGRPC()),
	connectStack("connect-grpcweb", wireGRPCWeb, http2, connect.WithGRPCWeb()),
	connectStack("connect-json-http1", wireConnect, http1, connect.WithProtoJSON()),
	connectStack("connect-grpcweb-http1", wireGRPCWeb, http1, connect.WithGRPCWeb()),
}

func connectStack(name, wire string, version int, options ...connect.ClientOption) stack {
	mount := func(h *host, own *database) { mountConnect(h.Engine, servicePath, newConnectHandler(own)) }
	return stack{name, wire, version, newConnectHandler, mount, dialConnect(version, options...)}
}

// kinds leaves out two-way streams on HTTP/1.1, where connect-go refuses them.
func (s stack) kinds() []string {
	if s.version == http1 {
		return []string{unary, clientStream, serverStream}
	}
	return []string{unary, clientStream, serverStream, twoWay}
}

// start serves the stack as its recipe does.
func (s stack) start(t *testing.T, h *host, own *database) caller {
	s.mount(h, own)
	h.start(t)
	return s.dial(t, h)
}

// startPlain serves the stack without Stream and BodyLimit.
func (s stack) startPlain(t *testing.T, h *host, own *database) caller {
	h.Config.H2C = true
	h.Mount(servicePath, s.handler(own)).KeepPrefix()
	h.start(t)
	return s.dial(t, h)
}

func eachStack(t *testing.T, test func(*testing.T, stack)) { runOn(t, stacks, test) }

func eachTwoWayStack(t *testing.T, test func(*testing.T, stack)) {
	runOn(t, slices.DeleteFunc(slices.Clone(stacks), func(s stack) bool { return s.version == http1 }), test)
}

func runOn(t *testing.T, stacks []stack, test func(*testing.T, stack)) {
	for _, s := range stacks {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			test(t, s)
		})
	}
}

func isRefusal(err error) bool {
	return status.Code(err) == codes.FailedPrecondition || connect.CodeOf(err) == connect.CodeFailedPrecondition
}

func openStream(t *testing.T, c caller) conversation {
	t.Helper()
	stream, err := c.open(callContext(t))
	must(t, err)
	t.Cleanup(func() { _ = stream.CloseRequest() })
	return stream
}

// roundTrip sends a message and waits for its echo while the request is still open.
func roundTrip(stream conversation, text string) (string, error) {
	_ = stream.Send(wrapperspb.String(text)) // Receive returns the reason of a failure.
	out, err := stream.Receive()
	return out.GetValue(), err
}

func mustEcho(t *testing.T, stream conversation, text string) {
	t.Helper()
	reply, err := roundTrip(stream, text)
	must(t, err)
	equal(t, "the echo", reply, text)
}

func mustEnd(t *testing.T, stream conversation) {
	t.Helper()
	reply, err := sayOnce(stream, "bye")
	must(t, err)
	equal(t, "the last echo", reply, "bye")
}

func TestRPC_EveryKindOfCall(t *testing.T) {
	eachStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		c := s.start(t, h, nil)
		for _, kind := range s.kinds() {
			reply, err := c.call(callContext(t), kind, "tea")
			must(t, err)
			equal(t, kind+": reply", reply, "tea")
			equal(t, kind+": transaction", receive(t, h.db.ends), committed)
			equal(t, kind+": access log", receive(t, h.requests), accessLine{Method: "POST", Status: 200})
		}
	})
}

func TestRPC_TwoWayStreamOnARoute(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.H2C = true
		h.Post(servicePath+twoWay, s.handler(nil))
		h.start(t)
		stream := openStream(t, s.dial(t, h))
		mustEcho(t, stream, "tea")
		mustEnd(t, stream)
	})
}

// A pause only has to be longer than the limit, so a slow machine does no harm by stretching it.
const (
	stallTimeout = 500 * time.Millisecond
	pause        = 2 * stallTimeout
)

func newImpatientHost(t *testing.T) *host {
	h := newHost(t)
	h.Config.StallTimeout = stallTimeout
	h.Config.Server = func(server *http.Server) { server.IdleTimeout = patience }
	return h
}

func TestRPC_StreamIsQuietFromItsStart(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		stream := openStream(t, s.start(t, newImpatientHost(t), nil))
		sendHeaders(t, stream)
		time.Sleep(pause)
		mustEcho(t, stream, "tea")
		time.Sleep(pause)
		mustEnd(t, stream)
	})
}

func TestRPC_PlainMountAllowsQuietAfterTheFirstReply(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		stream := openStream(t, s.startPlain(t, newImpatientHost(t), nil))
		mustEcho(t, stream, "tea")
		time.Sleep(pause)
		mustEnd(t, stream)
	})
}

func TestRPC_PlainMountCutsAStreamThatNeverSpeaks(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		h := newImpatientHost(t)
		stream := openStream(t, s.startPlain(t, h, nil))
		sendHeaders(t, stream)
		receive(t, h.requests)
		_, err := stream.Receive()
		equal(t, "the call fails", statusOf(err) != nil, true)
	})
}

// sendHeaders begins a call without a message. A client of grpc-go has done that already.
func sendHeaders(t *testing.T, stream conversation) {
	if _, lazy := stream.(*connect.BidiStreamForClient[message, message]); lazy {
		must(t, stream.Send(nil))
	}
}

func TestRPC_StreamCarriesMoreThanTheBodyLimit(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.BodyLimit = 1000
		stream := openStream(t, s.start(t, h, nil))
		for range 10 {
			mustEcho(t, stream, strings.Repeat("x", 600))
		}
		mustEnd(t, stream)
	})
}

func TestRPC_BodyLimitCountsAllMessagesOfAPlainMount(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.BodyLimit = 1000
		stream := openStream(t, s.startPlain(t, h, nil))
		mustEcho(t, stream, strings.Repeat("x", 600))
		_, err := roundTrip(stream, strings.Repeat("x", 600))
		equal(t, "the call fails", statusOf(err) != nil, true)
		equal(t, "the request's transaction", receive(t, h.db.ends), rolledBack)
	})
}

func TestRPC_ShutdownEndsAnOpenStream(t *testing.T) {
	eachTwoWayStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.ShutdownTimeout = time.Hour
		stream := openStream(t, s.start(t, h, nil))
		mustEcho(t, stream, "tea")
		h.shutDown(t)
		_, err := stream.Receive()
		equal(t, "the call fails", statusOf(err) != nil, true)
		equal(t, "the request's transaction", receive(t, h.db.ends), committed)
	})
}

func TestRPC_ShutdownCancelsAUnaryCallOnAStreamMount(t *testing.T) {
	h := newHost(t)
	h.Config.ShutdownTimeout = time.Hour
	running := make(chan struct{})
	wait := func(ctx context.Context, _ *connect.Request[message]) (*connect.Response[message], error) {
		close(running)
		<-ctx.Done()
		return nil, ctx.Err()
	}
	mountConnect(h.Engine, servicePath, connect.NewUnaryHandler(servicePath+unary, wait))
	h.start(t)
	c := dialConnect(http2, connect.WithGRPC())(t, h)
	ctx := callContext(t)
	failed := make(chan error, 1)
	go func() {
		_, err := c.call(ctx, unary, "tea")
		failed <- err
	}()
	receive(t, running)
	h.shutDown(t)
	equal(t, "the call fails", receive(t, failed) != nil, true)
}
