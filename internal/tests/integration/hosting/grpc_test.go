package hosting

import (
	"context"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// This file stands in for the code that protoc generates for grpc-go.

var grpcStreams = map[string]grpc.StreamDesc{
	clientStream: {StreamName: clientStream, ClientStreams: true},
	serverStream: {StreamName: serverStream, ServerStreams: true},
	twoWay:       {StreamName: twoWay, ClientStreams: true, ServerStreams: true},
}

func newGRPCServer(own *database) *grpc.Server {
	s := service{refusal: status.Error(codes.FailedPrecondition, "out of stock"), own: own}
	description := grpc.ServiceDesc{ServiceName: "shop.Orders"}
	description.Methods = []grpc.MethodDesc{{MethodName: unary, Handler: s.grpcUnary}}
	for _, stream := range grpcStreams {
		stream.Handler = s.grpcStream
		description.Streams = append(description.Streams, stream)
	}
	var options []grpc.ServerOption
	if own != nil {
		options = append(options, grpcTransactions(own.pool))
	}
	server := grpc.NewServer(options...)
	server.RegisterService(&description, nil)
	return server
}

func (s service) grpcUnary(_ any, ctx context.Context, decode func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
	in := new(message)
	if err := decode(in); err != nil {
		return nil, err
	}
	method := func(ctx context.Context, _ any) (any, error) { return in, s.check(ctx, in) }
	if intercept == nil {
		return method(ctx, in)
	}
	return intercept(ctx, in, &grpc.UnaryServerInfo{FullMethod: servicePath + unary}, method)
}

func (s service) grpcStream(_ any, stream grpc.ServerStream) error {
	typed := &grpc.GenericServerStream[message, message]{ServerStream: stream}
	return s.echo(stream.Context(), typed.Recv, typed.Send)
}

type grpcCaller struct{ conn *grpc.ClientConn }

func dialGRPC(t *testing.T, h *host) caller {
	conn, err := grpc.NewClient("passthrough:///"+h.addr, grpc.WithTransportCredentials(insecure.NewCredentials()))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return grpcCaller{conn}
}

func (c grpcCaller) call(ctx context.Context, kind, text string) (string, error) {
	if kind == unary {
		out := new(message)
		err := c.conn.Invoke(ctx, servicePath+unary, wrapperspb.String(text), out)
		return out.GetValue(), err
	}
	stream, err := c.openKind(ctx, kind)
	if err != nil {
		return "", err
	}
	return sayOnce(stream, text)
}

func (c grpcCaller) open(ctx context.Context) (conversation, error) { return c.openKind(ctx, twoWay) }

func (c grpcCaller) openKind(ctx context.Context, kind string) (conversation, error) {
	description := grpcStreams[kind]
	stream, err := c.conn.NewStream(ctx, &description, servicePath+kind)
	return grpcConversation{&grpc.GenericClientStream[message, message]{ClientStream: stream}}, err
}

type grpcConversation struct {
	grpc.BidiStreamingClient[message, message]
}

func (c grpcConversation) Receive() (*message, error) { return c.Recv() }
func (c grpcConversation) CloseRequest() error        { return c.CloseSend() }
