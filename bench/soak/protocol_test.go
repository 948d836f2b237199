package main

import (
	"crypto/tls"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func smallOver(over protocol, faulty bool) map[string]part {
	p := stalls{protocol: over, probes: 5, header: time.Second, stall: time.Second, faulty: faulty}
	p.clients = len(p.ways())
	if over == overHTTP2 && !faulty {
		p.clients-- // the last way, before the preface, takes net/http ten seconds whatever the limit
	}
	return map[string]part{
		"mixed":   mixed{protocol: over, requests: 600, samples: 2, faulty: faulty},
		"streams": streams{protocol: over, count: 20, faulty: faulty},
		"stalls":  p,
	}
}

func TestProtocol_ClaimsHoldOverTLSAndHTTP2(t *testing.T) {
	t.Parallel()
	for _, over := range []string{"tls", "http2"} {
		for name, p := range smallOver(protocols[over], false) {
			t.Run(over+"/"+name, func(t *testing.T) {
				if err := failures(t, p); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestProtocol_FaultsAreCaughtOverTLSAndHTTP2(t *testing.T) {
	t.Parallel()
	for _, over := range []string{"tls", "http2"} {
		wanted := map[string][]string{
			"mixed": {
				"heap has grown", "goroutines are left", "temporary files are left", "finish functions ran\n",
				"ran again", "late handlers saw foreign data", "held a finished service", "tok-1x",
			},
			"streams": {"the shutdown failed", "20 streams were cut"},
		}
		for _, way := range (stalls{protocol: protocols[over]}).ways() {
			wanted["stalls"] = append(wanted["stalls"], way.name+": 0 of 1")
		}
		for name, p := range smallOver(protocols[over], true) {
			t.Run(over+"/"+name, func(t *testing.T) { mustReport(t, failures(t, p), wanted[name]...) })
		}
	}
}

func TestProtocol_AnotherProtocolIsRefused(t *testing.T) {
	server := httptest.NewUnstartedServer(nil)
	server.TLS = &tls.Config{NextProtos: []string{}} // it agrees to none, and speaks HTTP/1.1
	server.StartTLS()
	defer server.Close()
	_, _, err := endpoint{server.Listener.Addr().String(), overHTTP2, server.Certificate().Raw}.clients(1)
	mustReport(t, err, `want "h2"`)
}

func TestProtocol_LostHTTP2ConnectionIsNotReplaced(t *testing.T) {
	server, err := startChild(setup{Part: "streams", Protocol: overHTTP2})
	if err != nil {
		t.Fatal(err)
	}
	defer server.close()
	clients, closeAll, err := server.clients(2)
	if err != nil {
		t.Fatal(err)
	}
	defer closeAll()
	_ = clients[0].shared.Close() // the next request shows whether it has worked
	if _, _, err := clients[1].exchange(head("GET", "/ping"), 200); err == nil {
		t.Error("a request has succeeded without the shared connection")
	}
}

func mustReport(t *testing.T, err error, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q is not reported in:\n%v", want, err)
		}
	}
}
