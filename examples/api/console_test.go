package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/flight/flight"
)

// binary is the path of the built program.
type binary string

func TestTheBinary(t *testing.T) {
	api := binary(filepath.Join(t.TempDir(), "api"))
	if runtime.GOOS == "windows" {
		t.Skip("the program is stopped by SIGTERM, which Windows cannot send")
	}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", string(api), ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Run("answers each command", api.answersEachCommand)
	t.Run("prints JSON", api.printsJSON)
	t.Run("serves until SIGTERM", api.servesUntilSIGTERM)
	t.Run("refuses a taken port", api.refusesATakenPort)
	t.Run("reads the file and then the environment", api.readsItsSettings)
	t.Run("reports bad settings", api.reportsBadSettings)
}

// command runs in an empty folder and with an empty environment, so nothing is set up for it.
func (b binary) command(t *testing.T, line string, env ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, string(b), strings.Fields(line)...)
	cmd.Dir, cmd.Env = t.TempDir(), append([]string{}, env...)
	return cmd
}

func run(t *testing.T, cmd *exec.Cmd, wantCode int) (stdout, stderr string) {
	t.Helper()
	var out, errOut strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &errOut
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != wantCode {
		t.Errorf("%v: got %v, want exit code %d\n%s%s", cmd.Args[1:], err, wantCode, &out, &errOut)
	}
	return out.String(), errOut.String()
}

func runJSON[T any](t *testing.T, cmd *exec.Cmd, wantCode int) (value T) {
	t.Helper()
	stdout, _ := run(t, cmd, wantCode)
	if err := json.Unmarshal([]byte(stdout), &value); err != nil {
		t.Fatalf("%v: %v in %q", cmd.Args[1:], err, stdout)
	}
	return value
}

// holds ignores the width of a table's columns, and wants no text at all for an empty part.
func holds(text, part string) bool {
	return strings.Contains(strings.Join(strings.Fields(text), " "), part) && (part != "" || text == "")
}

func (b binary) answersEachCommand(t *testing.T) {
	for _, want := range []struct {
		line           string
		code           int
		stdout, stderr string
	}{
		{"routes", 0, "GET /api/v1/notes/@id api:notes.show", ""},
		{"match DELETE /api/v1/notes/7", 0, `@id "7" alias api:notes.destroy`, ""},
		{"match /api/v1/notes/seven", 1, "404 Not Found", ""},
		{"match POST /health", 1, "405 Method Not Allowed", ""},
		{"match", 2, "", "match needs a request"},
		{"services", 0, "*main.Store singleton", ""},
		{"check", 0, "No errors in 7 routes.", ""},
		{"help", 0, "settings Show the settings in effect", ""},
		{"help match", 0, "Usage: api match", ""},
		{"settings", 0, `"name": "Notes"`, ""},
		{"settings all", 2, "", "one too many"},
		{"rotes", 2, "", `there is no command "rotes". Did you mean "routes"?`},
		{"routes --xml", 2, "", "-xml"},
	} {
		stdout, stderr := run(t, b.command(t, want.line), want.code)
		if !holds(stdout, want.stdout) || !holds(stderr, want.stderr) {
			t.Errorf("%s: got %q and %q, want %q and %q", want.line, stdout, stderr, want.stdout, want.stderr)
		}
	}
}

func (b binary) printsJSON(t *testing.T) {
	if routes := runJSON[[]flight.RouteInfo](t, b.command(t, "routes --json"), 0); len(routes) != 7 || routes[0].Pattern != "/health" {
		t.Errorf("routes: got %+v", routes)
	}
	type match struct {
		Routes []struct{ Params map[string]string }
		Miss   struct{ Status int }
	}
	if hit := runJSON[match](t, b.command(t, "match /api/v1/notes/7 --json"), 0); len(hit.Routes) != 1 || hit.Routes[0].Params["id"] != "7" {
		t.Errorf("a hit: got %+v", hit)
	}
	if miss := runJSON[match](t, b.command(t, "match --json /nowhere"), 1); len(miss.Routes) != 0 || miss.Miss.Status != 404 {
		t.Errorf("a miss: got %+v", miss)
	}
	type service struct{ Type, Lifetime string }
	if services := runJSON[[]service](t, b.command(t, "services --json"), 0); !slices.Contains(services, service{"*main.Store", "singleton"}) {
		t.Errorf("services: got %+v", services)
	}
	if report := runJSON[struct{ Errors []string }](t, b.command(t, "check --json"), 0); report.Errors == nil || len(report.Errors) > 0 {
		t.Errorf("check: got %#v, want an empty list", report.Errors)
	}
}

func (b binary) servesUntilSIGTERM(t *testing.T) {
	cmd := b.command(t, "serve --addr 127.0.0.1:0")
	log, err := cmd.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	var logged struct{ Token, Addr string }
	for lines := bufio.NewScanner(log); logged.Addr == ""; {
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &logged) != nil {
			t.Fatalf("got %q, want the log to give the address", lines.Text())
		}
	}
	if status := get(t, fmt.Sprintf("http://%s%s", logged.Addr, notes), logged.Token); status != 200 {
		t.Errorf("with the logged token: got %d", status)
	}
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("got %v, want exit code 0", err)
	}
}

func get(t *testing.T, url, token string) (status int) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func (b binary) refusesATakenPort(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	// Serving is the default, so the command is left out.
	if _, stderr := run(t, b.command(t, "--addr "+taken.Addr().String()), 1); !holds(stderr, taken.Addr().String()) || !holds(stderr, "in use") {
		t.Errorf("got %q, want the address and that it is in use", stderr)
	}
}

func (b binary) readsItsSettings(t *testing.T) {
	cmd := b.command(t, "settings", "API_ORIGINS="+origin, "API_TOKEN=secret")
	cmd.Dir = "." // where api.toml is
	stdout, _ := run(t, cmd, 0)
	if !holds(stdout, `"version": "1.0"`) || !holds(stdout, origin) || holds(stdout, "localhost") || holds(stdout, "secret") {
		t.Errorf("got %s, want the file's version, the environment's origin and no token", stdout)
	}
}

func (b binary) reportsBadSettings(t *testing.T) {
	cmd := b.command(t, "check")
	if err := os.WriteFile(filepath.Join(cmd.Dir, "api.toml"), []byte("orgins = []\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, stderr := run(t, cmd, 1); !holds(stderr, "api.toml") || !holds(stderr, "orgins") {
		t.Errorf("a misspelt key: got %q", stderr)
	}
	if _, stderr := run(t, b.command(t, "check", "API_LOG_LEVEL=loud"), 1); !holds(stderr, `LogLevel is "loud"`) {
		t.Errorf("a start-up error: got %q", stderr)
	}
}
