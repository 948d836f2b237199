// Package exchange serves requests from a compiled [Program]. It knows nothing of declarations.
//
// Every request takes the one way of [Program.ServeHTTP]: it is matched, runs through its middleware
// and its handler, and is ended. An [Exchange] is the request as a handler sees it.
// To learn when a transaction commits, start with lifecycle.go.
package exchange

import (
	"net/http"
	"sync"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/httpio"
	"github.com/flight/flight/internal/serving/server"
	"github.com/flight/flight/net"
)

// ServeHTTP answers one request.
func (p *Program) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := pool.Get().(*Exchange)
	x.begin(p, w, r)
	if r.ContentLength != 0 || r.Method == http.MethodHead || p.Servers.Stall() > 0 || p.HasSlogger.Load() {
		x.open()
	}
	err := x.matchAndRun()
	if err != nil || x.response.Err() != nil || !x.needsOnlySend() {
		x.end(err)
		return
	}
	x.response.Send()
	if p.Servers.Stall() > 0 {
		x.response.GuardEnd(r)
	}
	pool.Put(x)
}

// matchAndRun returns a panic as an error. If the goroutine exits instead, it closes the request.
func (x *Exchange) matchAndRun() (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if value := recover(); value != nil {
			err = diag.Recovered(value)
		} else {
			x.close(incompleteResult)
		}
	}()
	err = x.program.serve(x)
	returned = true
	return err
}

// request is all that one request needs, in one piece of memory.
type request struct {
	exchange  Exchange
	response  httpio.Response
	lifecycle lifecycle
	match     net.Match // It ends with much that holds no pointers, which the garbage collector then skips.
}

var pool = sync.Pool{New: func() any {
	r := new(request)
	r.exchange = Exchange{match: &r.match, response: &r.response, lazyLifecycle: &r.lifecycle}
	r.lifecycle.root = &r.exchange
	return &r.exchange
}}

// begin resets a pooled exchange whole.
func (x *Exchange) begin(p *Program, w http.ResponseWriter, r *http.Request) {
	x.requestState = requestState{}
	x.program, x.request, x.received, x.endpoint = p, r, r, unmatched
	x.sharesPathValues = r.Pattern != "" // A router around this engine has matched the request.
	x.response.Begin(w, p.HoldLimit, x.lazyLifecycle)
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
	if p.HasSlogger.Load() {
		x.carryLogFields()
	}
}

// openOnOwnServer guards the writes that the server's connections cannot: those of HTTP/2, and of a TLS listener.
func (x *Exchange) openOnOwnServer() {
	x.response.LeaveSmallLengths()
	if r := x.received; r.ProtoMajor > 1 || r.TLS != nil && server.IsUnguarded(r.Context()) {
		x.response.Guard(r, x.program.Servers.Stall())
	}
}
