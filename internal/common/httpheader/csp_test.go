package httpheader_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight/internal/common/httpheader"
)

func TestCSP_PolicyGainsOnlyThePagesStyle(t *testing.T) {
	const emptyHash = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
	for policy, want := range map[string]string{
		"":                                       "",
		"frame-ancestors 'none'":                 "frame-ancestors 'none'",
		"default-src 'none';":                    "default-src 'none'; style-src #",
		"Default-Src 'self'; report-to main":     "Default-Src 'self'; report-to main; style-src 'self' #",
		"default-src 'self'; style-src 'NONE'":   "default-src 'self'; style-src #",
		"style-src 'self'; style-src-elem a.b":   "style-src 'self'; style-src-elem a.b #",
		"style-src 'unsafe-inline'":              "style-src 'unsafe-inline'",
		"style-src 'unsafe-inline' 'nonce-a'":    "style-src 'unsafe-inline' 'nonce-a' #",
		"style-src-attr 'none'":                  "style-src-attr 'none'",
		"default-src 'none', style-src; sandbox": "default-src 'none'; style-src #, style-src #; sandbox",
	} {
		shared := []string{policy}
		h := http.Header{"Content-Security-Policy": shared, "Content-Security-Policy-Report-Only": shared}
		httpheader.NotePage(h, []byte("<style></style><p>"))
		httpheader.ApplyPagePolicy(h)
		for name, got := range h {
			if len(got) != 1 || strings.ReplaceAll(got[0], emptyHash, "#") != want || shared[0] != policy {
				t.Errorf("%s: %q became %q, want %q", name, policy, got, want)
			}
		}
	}
}
