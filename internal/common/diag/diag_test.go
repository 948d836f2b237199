package diag_test

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/flight/flight/internal/common/diag"
)

var source = diag.Source{File: "/app/main.go", Line: 31}

func reads(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || err.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestError_HasSourceProblemAndFix(t *testing.T) {
	err := diag.Errorf("bad: %w.", io.EOF).Fix("Do\n%s.", "this").At(source)
	reads(t, err, "main.go:31: bad: EOF.\n    Do\n    this.")
	if !errors.Is(err, io.EOF) {
		t.Error("the cause is lost")
	}
}

func TestAt_AppliesToEveryJoinedError(t *testing.T) {
	err := errors.Join(errors.New("a"), errors.Join(diag.Errorf("b").Fix("fix")))
	reads(t, diag.At(source, "GET /", err), "main.go:31: GET /: a\nmain.go:31: GET /: b\n    fix")
	if err := diag.At(source, "", nil); err != nil {
		t.Errorf("nil became %v", err)
	}
}

func TestJoin_DropsDuplicates(t *testing.T) {
	reads(t, diag.Join(errors.New("a"), nil, errors.Join(errors.New("b"), errors.New("a"))), "a\nb")
}

func TestJoin_KeepsTextOfErrorWithTwoCauses(t *testing.T) {
	err := fmt.Errorf("open: %w, then %w", io.EOF, io.ErrClosedPipe)
	reads(t, diag.Join(err), err.Error())
}

type orders struct{}

func (*orders) Index() {}

func TestName_MatchesTheSource(t *testing.T) {
	for _, c := range [][2]any{
		{reads, "reads"}, {(*orders).Index, "(*orders).Index"}, {new(orders).Index, "(*orders).Index"},
		{new(orders), "*diag_test.orders"}, {(func())(nil), "func()"}, {nil, "<nil>"},
	} {
		if got := diag.Name(c[0]); got != c[1] {
			t.Errorf("got %s, want %s", got, c[1])
		}
	}
}

func TestSuggest_OnlyNearWords(t *testing.T) {
	for word, want := range map[string]string{"usres": `Did you mean "users"?`, "INDEX": `Did you mean "index"?`, "at": `Did you mean "bat"?`, "zebra": "no"} {
		if got := diag.Suggest(word, []string{"users", "index", "cat", "bat"}, "no"); got != want {
			t.Errorf("%s: got %s, want %s", word, got, want)
		}
	}
}

func TestDistance_CountsEdits(t *testing.T) {
	for pair, want := range map[[2]string]int{{"", "ab"}: 2, {"ab", ""}: 2, {"ab", "ab"}: 0, {"route", "outer"}: 2, {"post", "path"}: 3} {
		if got := diag.Distance(pair[0], pair[1]); got != want {
			t.Errorf("%q: got %d, want %d", pair, got, want)
		}
	}
}

func explode() error { panic("boom") }

func TestCatch_KeepsTheStack(t *testing.T) {
	err := diag.Catch(explode)
	reads(t, err, "panic: boom")
	if caught, ok := errors.AsType[*diag.Panic](err); !ok || !strings.Contains(caught.Stack, "explode") {
		t.Errorf("got %#v", err)
	}
	reads(t, diag.Catch(func() error { return io.EOF }), "EOF")
}

func TestCaller_IsTheCallingLine(t *testing.T) {
	_, file, line, _ := runtime.Caller(0)
	got := diag.Caller()
	if want := (diag.Source{File: file, Line: line + 1}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
