package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// commandVariable makes the test binary act as flightgen. If the tests built the command
// themselves, go test would answer from its cache after a change that only the command sees.
const commandVariable = "FLIGHTGEN_TEST_IS_COMMAND"

// flightgen is the path of the command.
var flightgen string

func TestMain(m *testing.M) {
	if os.Getenv(commandVariable) != "" {
		main()
		return
	}
	var err error
	flightgen, err = os.Executable()
	if err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// module is a user's module in a temporary folder.
type module struct {
	t      *testing.T
	folder string
	env    []string
}

// newModule makes the module example.com/app, which requires this checkout of Flight.
func newModule(t *testing.T) module {
	t.Helper()
	checkout, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	flight := module{t: t, folder: checkout}
	requirements := strings.Replace(flight.read("go.mod"), flightPath, "example.com/app", 1)
	m := module{t: t, folder: t.TempDir()}
	m.write("go.mod", requirements+fmt.Sprintf("require %[1]s v0.0.0\nreplace %[1]s => %[2]q\n", flightPath, checkout))
	m.write("go.sum", flight.read("go.sum"))
	return m
}

// in returns the same module, with commands and paths that start in one of its folders.
func (m module) in(folder string) module {
	m.folder = m.path(folder)
	return m
}

func (m module) with(env ...string) module {
	m.env = env
	return m
}

func (m module) path(name string) string { return filepath.Join(m.folder, name) }

func (m module) write(name, text string) {
	m.t.Helper()
	if err := os.MkdirAll(filepath.Dir(m.path(name)), 0o777); err != nil {
		m.t.Fatal(err)
	}
	if err := os.WriteFile(m.path(name), []byte(text), 0o666); err != nil {
		m.t.Fatal(err)
	}
}

func (m module) read(name string) string {
	m.t.Helper()
	text, err := os.ReadFile(m.path(name))
	if err != nil {
		m.t.Fatal(err)
	}
	return string(text)
}

func (m module) stat(name string) os.FileInfo {
	m.t.Helper()
	info, err := os.Stat(m.path(name))
	if err != nil {
		m.t.Fatal(err)
	}
	return info
}

func (m module) has(name string) bool {
	_, err := os.Stat(m.path(name))
	return err == nil
}

func (m module) run(name string, args ...string) (output string, code int) {
	m.t.Helper()
	command := exec.Command(name, args...)
	command.Dir = m.folder
	command.Env = append(command.Environ(), "GOWORK=off", commandVariable+"=1")
	command.Env = append(command.Env, "GORACE=atexit_sleep_ms=0") // Under -race, each exit would wait a second.
	command.Env = append(command.Env, m.env...)
	printed, err := command.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return string(printed), exit.ExitCode()
	}
	if err != nil {
		m.t.Fatal(err)
	}
	return string(printed), 0
}

func (m module) mustRun(name string, args ...string) string {
	m.t.Helper()
	output, code := m.run(name, args...)
	if code != 0 {
		m.t.Fatalf("%s %v exited with %d:\n%s", name, args, code, output)
	}
	return output
}

// mustFail runs flightgen, and expects an exit code and a part of its message.
func (m module) mustFail(wantCode int, want string, args ...string) {
	m.t.Helper()
	output, code := m.run(flightgen, args...)
	if code != wantCode || !strings.Contains(output, want) {
		m.t.Errorf("got exit code %d and %q, want %d and %q", code, output, wantCode, want)
	}
}
