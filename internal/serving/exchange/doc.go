// Package exchange serves HTTP requests from a compiled [Program]. It does not see the declarations from which
// that was compiled. An [Exchange] is one request and its response, and is what a handler gets as its Context.
//
// # The path of a request
//
// Every request goes through [Program.ServeHTTP] (serve.go):
//
//  1. The optional steps before routing run, such as BeforeRequest (prematch.go).
//  2. The route table is searched for an [Endpoint] (match.go, notfound.go).
//  3. The middleware and the handler run (middleware.go, httpmiddleware.go, result.go). What they write
//     is held in memory, unless something flushes it (package httpio).
//  4. The outcome is decided, transactions commit or roll back, and the response is sent (commit.go).
//
// # When a transaction commits
//
// A transaction is a scoped service whose constructor has also returned a finish function. The engine calls that
// function once, with the request's outcome: nil to commit, or an error to roll back.
//
// The call comes after the handler, all middleware and the AfterRequest functions have returned, and before the
// client has a complete response. So a failed commit still becomes an error response or, if part of the response
// has been flushed, a broken connection.
//
// The outcome is nil unless one of these has happened:
//
//   - An error or a panic has come out of the outermost middleware, or of an AfterRequest function.
//   - The status is 400 or more. This rule and the first make an exception for a NoRollback error,
//     which is sent to the client and still commits.
//   - The handler has ignored an error from a method such as Bind, and has written no response
//     after it (droppederror.go).
//   - The response is incomplete: it has failed after a flush, or is shorter than its Content-Length.
//   - net/http middleware has returned while the handler was still running (httpmiddleware.go), or the
//     handler of a HEAD request has been cancelled before its end (head.go).
//   - A timeout may have been answered already, an idempotent response has not been stored, or the
//     event queue is stuck (checkBeforeCommit in commit.go).
//   - The response is that of a mounted engine which has failed (nested.go).
//   - A finish function that ran earlier has failed.
//
// A client that disconnects does not by itself change the outcome. It cancels the request's context, which usually
// fails the handler or the commit. Once the commit has begun, nothing cancels that context (contextshield.go).
//
// To follow this in the code, read end and decideOutcome in commit.go. Then read lifecycle.go, which explains the
// two cases in which the finish functions run at another time: an abandoned handler, and an engine inside another.
package exchange
