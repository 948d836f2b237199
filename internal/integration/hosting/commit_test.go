package hosting

import (
	"testing"
)

// eachCall runs a test for every protocol and kind of call, on a mount with Stream and on one without.
// The test gets the request's own transaction from the host. With owned, the methods use the interceptor's.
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
			for _, kind := range kinds {
				t.Run(mount+"/"+kind, func(t *testing.T) { test(t, rpcCase{client, db, s.wire, kind}) })
			}
		}
	})
}

// rpcCase is one kind of call in one protocol.
type rpcCase struct {
	client caller
	db     *database
	wire   string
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

// The end of a response waits for the commit, and so do trailers. A status in the body has left by then.
func TestRequestTransaction_CommitFails(t *testing.T) {
	eachCall(t, false, func(t *testing.T, c rpcCase) {
		c.db.failCommits.Store(true)
		end, err := c.run(t, "tea")
		t.Log(err)
		equal(t, "transaction", end, commitFailed)
		equal(t, "the client gets an error", err != nil, c.wire == wireGRPC || c.isConnectUnary())
	})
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
