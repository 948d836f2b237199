// Package typedcall is for the code that flightgen generates, and for nothing else.
//
// The generated file registers a typed call for each signature of a handler or a constructor.
// An engine that is built afterwards uses those calls in place of reflect.
package typedcall

import "github.com/flight/flight/internal/calling/invoke"

// Args holds the arguments of one call. Read them with [Arg].
type Args = invoke.Args

// Results holds the results of one call, in the fields First, Second and Third.
type Results = invoke.Results

// Func calls one function. It passes an empty list for a variadic parameter.
type Func = func(Args) Results

// Register says how to call functions of the unnamed type F: bind returns a Func that calls its argument.
// Several packages may register the same type.
func Register[F any](bind func(F) Func) { invoke.Register(bind) }

// Arg returns the argument at a position, which counts from 0.
func Arg[T any](args *Args, position int) T { return invoke.Arg[T](args, position) }
