package engine_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

type loudRule struct{}

func (loudRule) Parse(*http.Request, string) (map[string]string, error)   { panic("RAN") }
func (loudRule) Build(context.Context, map[string]string) (string, error) { panic("RAN") }

type loudStore struct{}

func (*loudStore) Shutdown() { fmt.Println("store stopped") }

// TestCommand_ChildProcess is the program that the other tests start.
func TestCommand_ChildProcess(t *testing.T) {
	commandLine, isChild := os.LookupEnv("CONSOLE_ARGS")
	if !isChild {
		t.Skip("it runs only as a child process")
	}
	app := newApp()
	app.Config.Name, app.Config.Version, app.Config.RouteParam = "Shop", "1.2", "r"
	app.Provide(func() *depot { fmt.Println("RAN"); return &depot{} }, func() *loudStore { return &loudStore{} })
	app.Group("/cars", nil).Rule(loudRule{}, says("car")).Alias("car")
	app.Get("/cars/new", says("new")).Alias("new")
	app.Group("", nil, needToken).Get("/users/@id:[0-9]+", func(*depot, int) {}).Alias("user")
	app.Get("/home", says("home")).Host("@tenant.example.com")
	app.On(func(orderPlaced, *depot) {})
	if !strings.HasPrefix(commandLine, "serve") {
		app.Worker(func() { fmt.Println("RAN") })
	}
	app.Every(time.Hour, func(*engine.Events) {})
	app.Command("add", "Add", func(_ *loudStore, a int, b *int) []any { return []any{a, b} })
	app.Command("echo", "Echo", func(_ context.Context, out io.Writer, args []string) { fmt.Fprintln(out, args) })
	app.ProvideScoped(func() (*unitOfWork, func(error) error, error) {
		return &unitOfWork{}, func(outcome error) error { fmt.Println("outcome:", outcome); return nil }, nil
	})
	app.On(func(declined) { fmt.Println("listener called") })
	app.Command("nightly", "Nightly", func(_ *unitOfWork, events *engine.Events, fails bool) (string, error) {
		events.Emit(declined{})
		if fails {
			return "", errors.New("no luck")
		}
		return "billed", nil
	})
	app.Command("fail", "Fail", func(*loudStore) error { return errors.New("no luck") })
	app.Command("panic", "Panic", func(*loudStore) { panic("boom") })
	os.Args = append([]string{"shop"}, strings.Split(commandLine, " ")...)
	app.Run()
}

func runProgram(t *testing.T, commandLine string, code int) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), waitLimit)
	defer cancel()
	child := exec.CommandContext(ctx, os.Args[0], "-test.run=^TestCommand_ChildProcess$")
	child.Env = append(os.Environ(), "CONSOLE_ARGS="+commandLine, "PORT=", "GORACE=atexit_sleep_ms=0")
	output, _ := child.CombinedOutput() // The exit code is checked instead.
	equal(t, commandLine+": exit code", child.ProcessState.ExitCode(), code)
	return string(output)
}

func TestCommand_RunsOnlyWhatItNeeds(t *testing.T) {
	for _, c := range []struct {
		line string
		code int
		want string
	}{
		{"--version", 0, "Shop 1.2"}, {"routes", 0, "/users/@id|needToken"}, {"--json routes", 0, `"user"`},
		{"services", 0, "depot|singleton|on engine_test.orderPlaced|worker|every 1h0m0s|*engine.Events"},
		{"services --json", 0, `"lifetime": "listener"|"lifetime": "worker"|"lifetime": "periodic"`}, {"check", 0, "No errors in 4 routes"},
		{"match /users/7", 0, `"7"|needToken`}, {"match /users/x", 1, "404|does not fit"}, {"match post /users/7", 1, "405|GET"},
		{"match http://a.example.com/home", 0, `@tenant|"a"`}, {"match /home", 1, "its host is"},
		{"match /cars/nwe", 0, "loudRule|Otherwise|/cars/new"}, {"match /?r=user&id=7", 0, `"7"`},
		{"match /?r=usr", 1, `did you mean "user"`}, {"match /?r=user&id=x", 1, "/users/@id"},
		{"match /?r=car", 1, "its rule decides"}, {"match /?r=new", 0, "/cars/new"},
		{"add 4", 0, "4,|null|store stopped"}, {"add", 2, "missing"}, {"add x", 2, "store stopped"}, {"add 1 2 3", 2, "too many"},
		{"add -- -4", 0, "-4,"}, {"echo -- -h", 0, "[-- -h]"},
		{"add ", 2, "argument 1 is empty"}, {"echo a -b", 0, "[a -b]"}, {"fail", 1, "no luck|store stopped"}, {"panic", 1, "boom|store stopped"},
	} {
		output := runProgram(t, c.line, c.code)
		contains(t, output, strings.Split(c.want, "|")...)
		if strings.Contains(output, "RAN") || strings.Contains(output, "\x1b") {
			t.Errorf("%s has run other code, or used colour: %q", c.line, output)
		}
	}
}

func TestCommand_PortInUseIsOneLine(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	addr := taken.Addr().String()
	equal(t, "output", runProgram(t, "serve --addr "+addr, 1), "RAN\nshop serve: cannot listen on "+addr+": address already in use\n")
}

func TestCommand_HasAScope(t *testing.T) {
	output := runProgram(t, "nightly false", 0)
	contains(t, output, "listener called")
	equal(t, "the result follows the commit: "+output, strings.Index(output, "billed") > strings.Index(output, "outcome: <nil>"), true)
	output = runProgram(t, "nightly true", 1)
	contains(t, output, "outcome: no luck")
	equal(t, "a listener was called: "+output, strings.Contains(output, "listener called"), false)
}
