package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

func runFake(line string, mistake error) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	app := App{
		Name: "Shop", Version: "1.2", Check: func() error { return mistake },
		Serve:    func(addr string) error { out.WriteString("serving " + addr); return nil },
		Routes:   func() []Route { return []Route{{Pattern: "/a", Details: "details"}} },
		Services: func() []Service { return nil },
		Match:    func(*http.Request) Match { return Match{Miss: &Miss{Status: 404, Reason: "none"}} },
		Commands: []Command{{Name: "own", Help: "Mine", Run: func(_ context.Context, args []string, w io.Writer) error {
			_, err := fmt.Fprint(w, args)
			return err
		}}},
	}
	code = Run(app, strings.Fields("shop "+line), &out, &errs)
	return code, out.String(), errs.String()
}

func TestCommandLines(t *testing.T) {
	t.Setenv("PORT", "")
	for code, cases := range []map[string]string{{
		"": "serving 127.0.0.1:8080", "--addr h:1": "serving h:1", "--addr h:1 serve": "serving h:1", "serve --addr=h:1": "serving h:1",
		"--help": "Mine", "--help routes": "Usage: shop routes", "match /a -h": "Usage: shop match", "own up --help": "Usage: shop own",
		"--version": "Shop 1.2", "routes --version": "Shop 1.2", "own --version 3": "[--version 3]", "own -- --help": "[-- --help]",
		"--json routes": `"details"`, "routes": "ANY", "services --json": "[]", "check --json": `"errors": []`,
	}, {
		"match /a": "404 Not Found: none", "match GET --json /a": `"status": 404`,
	}, {
		"rutes": `"routes"`, "routes --jsno": "jsno", "routes x": "too many", "match": "needs a request", "match a": "neither", "--addr": "addr",
	}} {
		for line, want := range cases {
			got, text, stderr := runFake(line, nil)
			if code == 2 {
				text = stderr
			}
			if got != code || !strings.Contains(text, want) || strings.Contains(text, "\x1b") {
				t.Errorf("%q gives %d and %q, want %d and %q", line, got, text, code, want)
			}
		}
	}
}

func TestConsole_AddrComesBeforePort(t *testing.T) {
	t.Setenv("PORT", "9")
	for line, want := range map[string]string{"serve": "serving :9", "serve --addr h:1": "serving h:1"} {
		if _, got, _ := runFake(line, nil); got != want {
			t.Errorf("%q gives %q, want %q", line, got, want)
		}
	}
}

func TestConsole_MistakesFailEveryListing(t *testing.T) {
	for _, line := range []string{"routes", "routes --json", "services", "match /a", "check", "check --json"} {
		if code, stdout, stderr := runFake(line, errors.New("broken")); code != 1 || !strings.Contains(stdout+stderr, "broken") {
			t.Errorf("%q gives %d, %q and %q", line, code, stdout, stderr)
		}
	}
}

func TestConsole_ColourKeepsColumnsAligned(t *testing.T) {
	var out strings.Builder
	printer{&out, true}.table([][]cell{{{"a", red}, {"x", plain}}, {{"bbb", plain}, {"y", plain}}})
	if want := "\x1b[31ma\x1b[0m    x\nbbb  y\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
