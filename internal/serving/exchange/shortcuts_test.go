package exchange

import (
	"net/http"
	"regexp"
	"testing"

	"github.com/flight/flight/net"
)

func TestUsualAccepts_PreferJSON(t *testing.T) {
	for _, accept := range usualAccepts {
		if got := net.Negotiate([]string{accept}, "application/problem+json", "application/json", "text/html"); got == "text/html" {
			t.Errorf("%q prefers HTML", accept)
		}
	}
}

func TestRandomID_SharesNothingWithTheNext(t *testing.T) {
	form, seen := regexp.MustCompile(`^[0-9a-f]{16}$`), map[string]bool{}
	for range 200 {
		id := randomID()
		if len(id) != 1 || !form.MatchString(id[0]) || seen[id[0]] {
			t.Fatalf("got %q, want one new id", id)
		}
		seen[id[0]] = true
		header := http.Header{requestIDHeader: id}
		header.Add(requestIDHeader, "a second value")
	}
}
