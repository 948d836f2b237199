// Package engine holds Flight's public types: the [Engine] and [Router] on which routes, services and
// settings are registered, and the [Context] of a request. Most programs use them through package flight.
//
// The methods here only record what they are given, or call a package under internal. Those packages work in three phases:
//
//   - Package declare stores what was registered, with the source line of each call.
//   - Package compile turns that into an immutable program, or reports every mistake. [Engine.Build] runs it.
//   - Package exchange serves requests from the program, and commits or rolls back at the end of each.
package engine
