// Package exchange serves requests from a compiled [Program]. It knows nothing of declarations.
//
// Every request takes the one way of [Program.ServeHTTP]. An [Exchange] is the request as a handler
// sees it, and an ending (ending.go) decides how it ends.
package exchange

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/server"
	"github.com/flight/flight/internal/wire"
	"github.com/flight/flight/net"
)

// ServeHTTP answers one request.
func (p *Program) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := pool.Get().(*Exchange)
	x.begin(p, w, r)
	if r.ContentLength != 0 || r.Method == http.MethodHead || p.Servers.Stall() > 0 {
		x.open()
	}
	err := x.matchAndRun()
	if err != nil || x.end.used.Load() || x.response.Err() != nil {
		x.end.run(err) // settle, commit, send and close
		return
	}
	x.response.Send() // there is nothing to settle or to commit
	pool.Put(x)
}

// matchAndRun is try for the whole request, which it also ends if its goroutine exits.
func (x *Exchange) matchAndRun() (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if value := recover(); value != nil {
			err = diag.Recovered(value)
		} else {
			x.end.close()
		}
	}()
	err = x.program.serve(x)
	returned = true
	return err
}

// request is all that one request needs, in one piece of memory.
type request struct {
	exchange Exchange
	match    net.Match
	response wire.Response
	end      ending
	shared   shared
}

var pool = sync.Pool{New: func() any { return newRoot() }}

func newRoot() *Exchange {
	r := new(request)
	r.exchange.match, r.exchange.response, r.exchange.end, r.exchange.shared = &r.match, &r.response, &r.end, &r.shared
	r.end.root, r.response.Owner = &r.exchange, &r.end
	return &r.exchange
}

func (x *Exchange) begin(p *Program, w http.ResponseWriter, r *http.Request) {
	x.program, x.request, x.received, x.endpoint = p, r, r, unmatched
	x.passed, x.hasPathValues = false, false
	x.response.Begin(w, p.HoldLimit)
}

func (x *Exchange) open() {
	r, p := x.received, x.program
	if r.ContentLength != 0 {
		x.openBody()
	}
	if r.Method == http.MethodHead {
		x.openHead()
	}
	if p.Servers.Stall() > 0 {
		x.openOnOwnServer()
	}
}

// openHead ends the request's context as soon as the headers are known, so that a stream is not drained.
// A handler whose work is to be committed first gets some time to do all of it.
func (x *Exchange) openHead() {
	ctx, cancel := context.WithCancelCause(x.request.Context())
	x.SetContext(ctx)
	x.relayed = ctx.Done()
	x.end.atEnd(func() { cancel(nil) })
	shared, end, response := x.shared, x.end, x.response
	stop := func() {
		shared.headEnded.Store(true)
		cancel(errHeadKnown)
	}
	response.DropBody(func() {
		if !end.hasWorkToCommit() {
			stop()
			return
		}
		end.escape()
		response.DropUntil(&shared.headEnded)
		time.AfterFunc(grace, func() { end.unlessSealed(stop) })
	})
}

// openOnOwnServer guards the writes that the server's connections cannot: those of HTTP/2, and of a TLS listener.
func (x *Exchange) openOnOwnServer() {
	x.response.LeaveSmallLengths()
	if r := x.received; r.ProtoMajor > 1 || r.TLS != nil && server.IsUnguarded(r.Context()) {
		x.end.use()
		x.response.Guard(r, x.program.Servers.Stall())
	}
}
