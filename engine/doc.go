// Package engine joins routes, handlers and services into an http.Handler.
//
// An engine lives in three steps. Registration (router.go) only records what it is told.
// Compiling (compile.go) turns the records into an immutable program, and finds every mistake.
// Serving (dispatch.go) reads that program and takes no lock.
package engine
