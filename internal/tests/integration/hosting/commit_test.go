package hosting

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/flight/flight"
)

// eachCall runs a test for every protocol and kind of call, on a mount with Stream and on one without.
// The test watches the request's transaction or, with owned, the one that the call begins for itself.
func eachCall(t *testing.T, owned bool, test func(*testing.T, rpcCase)) {
	eachStack(t, func(t *testing.T, s stack) {
		starts := map[string]func(*testing.T, *host, *database) caller{"stream": s.start, "plain": s.startPlain}
		for mount, start := range starts {
			h := newHost(t)
			db, own := h.db, (*database)(nil)
			if owned {
				own = newDatabase(t)
				db = own
			}
			client := start(t, h, own)
			for _, kind := range s.kinds() {
				t.Run(mount+"/"+kind, func(t *testing.T) { test(t, rpcCase{s, client, db, kind}) })
			}
		}
	})
}

// rpcCase is one kind of call in one protocol.
type rpcCase struct {
	stack
	client caller
	db     *database
	kind   string
}

// run makes the call, and returns how its transaction ended and what the client was told.
func (c rpcCase) run(t *testing.T, text string) (end string, err error) {
	_, err = c.client.call(callContext(t), c.kind, text)
	return receive(t, c.db.ends), err
}

func (c rpcCase) isConnectUnary() bool { return c.wire == wireConnect && c.kind == unary }

// Only a unary call of the Connect protocol reports an error by its HTTP status, which is all that the engine sees.
func TestRequestTransaction_MethodFails(t *testing.T) {
	eachCall(t, false, func(t *testing.T, c rpcCase) {
		want := committed
		if c.isConnectUnary() {
			want = rolledBack
		}
		end, err := c.run(t, "fail")
		equal(t, "the client gets the method's error", isRefusal(err), true)
		equal(t, "transaction", end, want)
	})
}

func TestRequestEvents_AreDeliveredWhenAGRPCMethodFails(t *testing.T) {
	type ordered struct{}
	h := newHost(t)
	delivered := make(chan ordered, 1)
	h.On(func(event ordered) { delivered <- event })
	h.Use(func(events *flight.Events) { events.Emit(ordered{}) })
	mountGRPC(h.Engine, newGRPCServer(nil))
	h.start(t)
	_, err := dialGRPC(t, h).call(callContext(t), unary, "fail")
	equal(t, "the client gets the method's error", isRefusal(err), true)
	receive(t, delivered)
}

// A failed commit cuts the response, but gRPC-Web and Connect's streams have sent their status in the body by then.
// The client of connect-go reads on after that status. It reports a reset of HTTP/2, and ignores a cut of HTTP/1.1.
func TestRequestTransaction_CommitFails(t *testing.T) {
	eachCall(t, false, func(t *testing.T, c rpcCase) {
		c.db.failCommits.Store(true)
		end, err := c.run(t, "tea")
		equal(t, "transaction", end, commitFailed)
		equal(t, "the client gets an error", err != nil, c.version == http2 || c.isConnectUnary())
	})
}

// A client that stops reading at the status is misled on HTTP/2 as well.
func TestRequestTransaction_SuccessLeavesBeforeTheCommit(t *testing.T) {
	const emptyMessage = "\x00\x00\x00\x00\x00"
	successes := map[string]string{
		"application/grpc-web+proto": "grpc-status: 0\r\n",
		"application/connect+proto":  "\x02\x00\x00\x00\x02{}",
	}
	h := newHost(t)
	h.db.failCommits.Store(true)
	mountConnect(h.Engine, servicePath, newConnectHandler(nil))
	h.start(t)
	raw := newClient(t, http2)
	for contentType, success := range successes {
		response, err := raw.Post(h.url+servicePath+serverStream, contentType, strings.NewReader(emptyMessage))
		must(t, err)
		body, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		equal(t, contentType+": the body reports success", bytes.HasSuffix(body, []byte(success)), true)
		equal(t, contentType+": the response is cut", err != nil, true)
	}
}

func TestOwnTransaction_MethodSucceeds(t *testing.T) {
	eachCall(t, true, func(t *testing.T, c rpcCase) {
		end, err := c.run(t, "tea")
		must(t, err)
		equal(t, "transaction", end, committed)
	})
}

func TestOwnTransaction_MethodFails(t *testing.T) {
	eachCall(t, true, func(t *testing.T, c rpcCase) {
		end, err := c.run(t, "fail")
		equal(t, "the client gets the method's error", isRefusal(err), true)
		equal(t, "transaction", end, rolledBack)
	})
}

func TestOwnTransaction_CommitFails(t *testing.T) {
	eachCall(t, true, func(t *testing.T, c rpcCase) {
		c.db.failCommits.Store(true)
		end, err := c.run(t, "tea")
		equal(t, "transaction", end, commitFailed)
		equal(t, "the client gets an error", err != nil, true)
	})
}
