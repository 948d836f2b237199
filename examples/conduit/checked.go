package main

// Checked holds a valid input. A handler's own input is bound last, but a handler that takes a Checked before
// its article answers a bad request with 422 whether or not the article exists, or is the user's.
type Checked[T any] struct{ in T }

// Check is a scoped constructor. It takes the user so that an unauthenticated client still gets 401 first.
func Check[T any](_ *CurrentUser, in T) Checked[T] { return Checked[T]{in} }
