package hosting

import (
	"context"
	"errors"
	"io"

	"google.golang.org/protobuf/types/known/wrapperspb"
)

// This file has the service that both RPC libraries serve. It has one method of each kind,
// and each method echoes its messages, but fails on the message "fail".

type message = wrapperspb.StringValue

const (
	servicePath = "/shop.Orders/"

	unary        = "Unary"
	clientStream = "ClientStream"
	serverStream = "ServerStream"
	twoWay       = "TwoWay"
)

type service struct {
	// refusal is the library's own error with the code FailedPrecondition.
	refusal error
	// own is the database in which the methods have transactions of their own. It may be nil.
	own *database
}

func (s service) check(ctx context.Context, in *message) error {
	if s.own != nil && ctx.Value(txKey{}) == nil {
		return errors.New("the method has no transaction")
	}
	if in.GetValue() == "fail" {
		return s.refusal
	}
	return nil
}

// echo is the body of every streaming method. As the manual advises, it calls inTransaction itself.
func (s service) echo(ctx context.Context, next func() (*message, error), send func(*message) error) error {
	if s.own == nil {
		return s.echoAll(ctx, next, send)
	}
	return inTransaction(ctx, s.own.pool, func(ctx context.Context) error { return s.echoAll(ctx, next, send) })
}

func (s service) echoAll(ctx context.Context, next func() (*message, error), send func(*message) error) error {
	for {
		in, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := s.check(ctx, in); err != nil {
			return err
		}
		if err := send(in); err != nil {
			return err
		}
	}
}

// only returns a source of one message.
func only(in *message) func() (*message, error) {
	return func() (*message, error) {
		if in == nil {
			return nil, io.EOF
		}
		out := in
		in = nil
		return out, nil
	}
}

// caller is a client of the service.
type caller interface {
	// call sends one message to a method, and returns the reply and the final status of the call.
	call(ctx context.Context, kind, text string) (string, error)
	// open begins a two-way stream.
	open(ctx context.Context) (conversation, error)
}

type conversation interface {
	Send(*message) error
	Receive() (*message, error)
	CloseRequest() error
}

// sayOnce sends one message and reads the stream to its end.
func sayOnce(stream conversation, text string) (reply string, err error) {
	// If the server has ended the call, these fail without a reason, and Receive returns the status.
	_ = stream.Send(wrapperspb.String(text))
	_ = stream.CloseRequest()
	for {
		out, err := stream.Receive()
		if err != nil {
			return reply, statusOf(err)
		}
		reply = out.GetValue()
	}
}

// statusOf turns the end of a stream into nil. The libraries wrap io.EOF in some failures too, which have a code.
func statusOf(err error) error {
	if errors.Is(err, io.EOF) && !isConnectFailure(err) {
		return nil
	}
	return err
}
