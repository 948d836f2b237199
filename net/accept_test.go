package net_test

import (
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

func TestNegotiate_ClientPreference(t *testing.T) {
	const json, html = "application/json", "text/html; charset=utf-8"
	for accept, want := range map[string]string{
		"": json, " , ": json, "*/*": json, "image/png": "", "*/*;q=0": "",
		"TEXT/HTML":                             html,
		"text/*":                                html,
		"*/*, text/html":                        html,
		"text/html, application/json":           json,
		"text/html;q=0.5, */*":                  json,
		"application/json; Q=0, */*;q=0.1":      html,
		"image/png\ntext/html":                  html,
		"text/html;q=NaN, */*;q=0.9":            html,
		`text/html;a="x,application/json;q=1;"`: html,
	} {
		if got := net.Negotiate(strings.Split(accept, "\n"), json, html); got != want {
			t.Errorf("%q: got %q, want %q", accept, got, want)
		}
	}
}
