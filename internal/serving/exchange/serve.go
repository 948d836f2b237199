package exchange

import (
	"net/http"
	"sync"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/httpio"
	"github.com/flight/flight/internal/serving/server"
	"github.com/flight/flight/net"
)

// ServeHTTP serves one request. A successful request that has used nothing but its response takes the fast path at
// the bottom. Any other, including each that has a transaction, goes through end.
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

// matchAndRun routes the request and runs its middleware and handler. It returns a panic as an error. If the
// goroutine exits instead, as with runtime.Goexit, it closes the request, which rolls back.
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

// request holds everything that one request needs, so that it takes one allocation and one pool.
type request struct {
	exchange  Exchange
	response  httpio.Response
	lifecycle lifecycle
	match     net.Match // Last, because its large tail has no pointers for the garbage collector to scan.
}

var pool = sync.Pool{New: func() any {
	r := new(request)
	r.exchange = Exchange{match: &r.match, response: &r.response, lazyLifecycle: &r.lifecycle}
	r.lifecycle.root = &r.exchange
	return &r.exchange
}}

// begin resets a pooled exchange for a new request.
func (x *Exchange) begin(p *Program, w http.ResponseWriter, r *http.Request) {
	x.requestState = requestState{}
	x.program, x.request, x.received, x.endpoint = p, r, r, unmatched
	x.sharesPathValues = r.Pattern != "" // A router around this engine has matched the request.
	x.response.Begin(w, p.HoldLimit, x.lazyLifecycle)
}

// open prepares what only some requests need: limits on the body, HEAD, write deadlines and log fields.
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

// openOnOwnServer prepares a request for the engine's own server. That server detects a stalled client on the
// connection, which does not work for HTTP/2 or for a TLS listener, so there the response sets write deadlines.
func (x *Exchange) openOnOwnServer() {
	x.response.LeaveSmallLengths()
	if r := x.received; r.ProtoMajor > 1 || r.TLS != nil && server.LacksStallDetection(r.Context()) {
		x.response.Guard(r, x.program.Servers.Stall())
	}
}
