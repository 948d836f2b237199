package publish

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return text
}

func write(t *testing.T, path string, text []byte) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, text, 0o644))
}

// run returns what a command prints, and ends the test if it fails.
func run(t *testing.T, folder, name string, args ...string) []byte {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Stderr = folder, &complaints
	command.Env = append(command.Environ(), "REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true")
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, out, &complaints)
	}
	return out
}

// nodeProject returns an empty folder that has the pinned packages.
func nodeProject(t *testing.T) string {
	t.Helper()
	modules, err := filepath.Abs("testdata/node/node_modules")
	must(t, err)
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("node is not installed")
	}
	if _, err := os.Stat(modules); err != nil {
		t.Skip("the npm packages are missing: run .ci/run, or npm ci in testdata/node")
	}
	folder := t.TempDir()
	must(t, os.Symlink(modules, filepath.Join(folder, "node_modules")))
	write(t, filepath.Join(folder, "package.json"), read(t, "testdata/node/package.json"))
	return folder
}

func documentOf(t *testing.T, app *engine.Engine) []byte {
	t.Helper()
	return []byte(enginetest.New(t, app).Get("/openapi.json").ExpectStatus(200).Body)
}

// conduit keeps the document of the example, which takes a moment to link.
var conduit struct {
	sync.Mutex
	document []byte
}

func conduitsDocument(t *testing.T) []byte {
	t.Helper()
	conduit.Lock()
	defer conduit.Unlock()
	if conduit.document == nil {
		conduit.document = run(t, "../../../../examples/conduit", "go", "run", ".", "openapi")
	}
	return conduit.document
}

// documents are named for the folders of their clients. The tours call the one named api.
func documents(t *testing.T) map[string][]byte {
	t.Helper()
	return map[string][]byte{"api": documentOf(t, awkward(true)), "long": documentOf(t, awkward(false)), "conduit": conduitsDocument(t)}
}
