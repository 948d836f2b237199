// Package engine is the framework's public face: the types on which routes, services and settings are
// registered, and the [Context] of a request. Its methods record or delegate.
//
// The work is done in three phases, by packages under internal: declare holds what was registered,
// compile turns that into a program or finds every mistake, and exchange serves requests from the program.
package engine
