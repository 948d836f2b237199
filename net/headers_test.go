package net_test

import (
	"net/http/httptest"
	"testing"

	"github.com/flight/flight/net"
)

func TestNegotiate_Parameters(t *testing.T) {
	const one, two = "application/json;version=1", "application/json; version=2; charset=utf-8"
	for accept, want := range map[string]string{
		"application/json": one, "application/json;version=3": "", "application/json;other=2": one,
		`application/json; Version="2"`:                      two,
		"application/json;version=2;charset=latin1":          two,
		"application/json, application/json;version=1;q=0.5": two,
		"*/*, application/json;version=1;q=0":                two,
	} {
		if got := net.Negotiate([]string{accept}, one, two); got != want {
			t.Errorf("%q: got %q, want %q", accept, got, want)
		}
	}
}

func TestProxies_WebSocketScheme(t *testing.T) {
	proxies, err := net.ParseProxies([]string{"192.0.2.1"})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][4]string{
		{"http://a/", "X-Forwarded-Proto", "WSS", "https"}, {"https://a/", "X-Forwarded-Proto", "ws", "http"}, {"http://a/", "Forwarded", "proto=wss", "https"},
	} {
		r := httptest.NewRequest("GET", c[0], nil)
		r.Header.Set(c[1], c[2])
		if proxies.Client(r).Scheme != c[3] {
			t.Errorf("%q: got %q", c, proxies.Client(r).Scheme)
		}
	}
}
