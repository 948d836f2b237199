package hosting

import (
	"net/http"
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

// stack is a library's server together with a client for one of its protocols.
type stack struct {
	name    string
	wire    string
	handler func(own *database) http.Handler
	mount   func(h *host, own *database)
	dial    func(*testing.T, *host) caller
}

var stacks = []stack{
	{
		name:    "grpc-go",
		wire:    wireGRPC,
		handler: func(own *database) http.Handler { return newGRPCServer(own) },
		mount:   func(h *host, own *database) { mountGRPC(h.Engine, newGRPCServer(own)) },
		dial:    dialGRPC,
	},
	connectStack("connect-proto", wireConnect),
	connectStack("connect-json", wireConnect, connect.WithProtoJSON()),
	connectStack("connect-grpc", wireGRPC, connect.WithGRPC()),
	connectStack("connect-grpcweb", wireGRPCWeb, connect.WithGRPCWeb()),
}

func connectStack(name, wire string, options ...connect.ClientOption) stack {
	mount := func(h *host, own *database) { mountConnect(h.Engine, servicePath, newConnectHandler(own)) }
	return stack{name, wire, newConnectHandler, mount, dialConnect(options...)}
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

func eachStack(t *testing.T, test func(*testing.T, stack)) {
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
		for _, kind := range kinds {
			reply, err := c.call(callContext(t), kind, "tea")
			must(t, err)
			equal(t, kind+": reply", reply, "tea")
			equal(t, kind+": transaction", receive(t, h.db.ends), committed)
			equal(t, kind+": access log", receive(t, h.requests), accessLine{Method: "POST", Status: 200})
		}
	})
}

func TestRPC_TwoWayStreamOnARoute(t *testing.T) {
	eachStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.H2C = true
		h.Post(servicePath+twoWay, s.handler(nil))
		h.start(t)
		stream := openStream(t, s.dial(t, h))
		mustEcho(t, stream, "tea")
		mustEnd(t, stream)
	})
}

// The pauses only have to be longer than the limit, so a slow machine cannot fail these tests by stretching them.
const (
	stallTimeout = 300 * time.Millisecond
	pause        = 3 * stallTimeout
)

func newImpatientHost(t *testing.T) *host {
	h := newHost(t)
	h.Config.StallTimeout = stallTimeout
	h.Config.Server = func(server *http.Server) { server.IdleTimeout = patience }
	return h
}

func TestRPC_StreamIsQuietFromItsStart(t *testing.T) {
	eachStack(t, func(t *testing.T, s stack) {
		stream := openStream(t, s.start(t, newImpatientHost(t), nil))
		sendHeaders(t, stream)
		time.Sleep(pause)
		mustEcho(t, stream, "tea")
		time.Sleep(pause)
		mustEnd(t, stream)
	})
}

func TestRPC_PlainMountCutsAStreamThatNeverSpeaks(t *testing.T) {
	eachStack(t, func(t *testing.T, s stack) {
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
	eachStack(t, func(t *testing.T, s stack) {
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
	eachStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.BodyLimit = 1000
		stream := openStream(t, s.startPlain(t, h, nil))
		mustEcho(t, stream, strings.Repeat("x", 600))
		_, err := roundTrip(stream, strings.Repeat("x", 600))
		equal(t, "the call fails", statusOf(err) != nil, true)
		t.Log(err, receive(t, h.db.ends), receive(t, h.requests))
	})
}

func TestRPC_ShutdownEndsAnOpenStream(t *testing.T) {
	eachStack(t, func(t *testing.T, s stack) {
		h := newHost(t)
		h.Config.ShutdownTimeout = time.Hour
		stream := openStream(t, s.start(t, h, nil))
		mustEcho(t, stream, "tea")
		h.shutDown(t)
		_, err := stream.Receive()
		equal(t, "the call fails", statusOf(err) != nil, true)
		t.Log(err, receive(t, h.db.ends), receive(t, h.requests))
	})
}
