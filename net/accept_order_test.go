package net_test

import (
	"slices"
	"testing"

	"github.com/flight/flight/net"
)

func TestNegotiate_OrderOfRangesMeansNothing(t *testing.T) {
	const json, html = "application/json", "text/html"
	for _, c := range []struct {
		ranges []string
		want   string
	}{
		{[]string{json, json + ";version=1;q=0"}, json},
		{[]string{"*/*", json + ";version=1;q=0"}, json},
		{[]string{json + ";version=2", json + ";version=1;q=0"}, json},
		{[]string{json, json + ";charset=latin1;q=0"}, json},
		{[]string{json + ";charset=utf-8", "*/*;q=0.1", html + ";q=0.5"}, json},
		{[]string{json + ";version=1", json + ";q=0.1", html + ";q=0.5"}, html},
		{[]string{json, json + ";q=0"}, ""},
	} {
		for range 2 {
			slices.Reverse(c.ranges)
			if got := net.Negotiate(c.ranges, json, html); got != c.want {
				t.Errorf("%q: got %q, want %q", c.ranges, got, c.want)
			}
		}
	}
}
