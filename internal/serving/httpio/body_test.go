package httpio_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight/internal/serving/httpio"
)

func bodyOf(text string) *httpio.Body { return httpio.NewBody(io.NopCloser(strings.NewReader(text))) }

func TestPeek_LeavesTheBodyWhole(t *testing.T) {
	body := bodyOf("abcdef")
	for _, want := range []string{"ab", "abcd", "a", ""} {
		if got := body.Peek(int64(len(want))); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if all, err := body.Bytes(-1, 6); string(all) != "abcdef" || err != nil || string(body.Peek(2)) != "ab" {
		t.Errorf("read %q, %v, then peeked %q", all, err, body.Peek(2))
	}
}

func TestPeek_CountsTowardsTheLimit(t *testing.T) {
	body := bodyOf("abcdef")
	body.Peek(100)
	body.Limit(3)
	var tooLarge *http.MaxBytesError
	if all, err := io.ReadAll(body); string(all) != "abc" || !errors.As(err, &tooLarge) || len(body.Peek(2)) != 0 {
		t.Errorf("read %q, %v, then peeked %q", all, err, body.Peek(2))
	}
}
