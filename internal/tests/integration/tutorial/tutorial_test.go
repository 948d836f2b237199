package tutorial

import (
	"context"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	// The page's program uses these, so a change to them must void this test's cached result.
	_ "github.com/flight/flight"
	_ "github.com/flight/flight/engine/enginetest"
)

const (
	root        = "../../../.."
	pageAddress = "127.0.0.1:8080"
	patience    = 30 * time.Second
)

func TestTutorial_TutorialDoesWhatItShows(t *testing.T) {
	folder := newModule(t)
	for _, step := range readSteps(t, root+"/docs/tutorial.md") {
		passed := t.Run(step.title, func(t *testing.T) {
			r := &reader{t: t, folder: folder}
			for _, block := range step.blocks {
				r.follow(block)
			}
			if r.uncompiled {
				t.Error(`the step's last files are followed by neither "go run ." nor "go test"`)
			}
		})
		if !passed {
			return // the later steps build on this one
		}
	}
}

// newModule makes the reader's module, in a workspace with Flight and with Conduit, which requires SQLite.
func newModule(t *testing.T) string {
	t.Helper()
	checkout, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	r := &reader{t: t, folder: folder}
	t.Setenv("GOWORK", "off")
	r.goTool("mod", "init", "todo")
	t.Setenv("GOWORK", filepath.Join(folder, "go.work"))
	r.goTool("work", "init", ".", checkout, filepath.Join(checkout, "examples", "conduit"))
	sums, err := os.ReadFile(root + "/go.work.sum")
	if err != nil {
		t.Fatal(err)
	}
	r.write("go.work.sum", string(sums))
	return folder
}

// A reader follows one step.
type reader struct {
	t          *testing.T
	folder     string
	uncompiled bool   // a file is newer than the last compilation
	address    string // of the running server
	log        string // the path of its output
}

func (r *reader) follow(b block) {
	switch b.language {
	case "go":
		r.save(b)
	case "console":
		for _, entry := range strings.Split("\n"+b.text, "\n$ ")[1:] {
			command, output, _ := strings.Cut(entry, "\n")
			r.run(command, strings.TrimSpace(output))
		}
	case "log":
		if r.hasCurl() {
			r.awaitLog("(?m)^" + shown(b.text) + "$")
		}
	case "sh":
	default:
		r.t.Fatalf("nothing checks a block of the kind %q", b.language)
	}
}

func (r *reader) save(b block) {
	lead := regexp.MustCompile("^(Create|Replace) `(\\w+\\.go)`:$").FindStringSubmatch(b.lead)
	if lead == nil {
		r.t.Fatalf("%q names no file for its code", b.lead)
	}
	if _, err := os.Stat(filepath.Join(r.folder, lead[2])); (err == nil) != (lead[1] == "Replace") {
		r.t.Errorf("%q has the wrong verb", b.lead)
	}
	if formatted, err := format.Source([]byte(b.text)); err != nil || string(formatted) != b.text {
		r.t.Errorf("%s is not as gofmt writes it (%v)", lead[2], err)
	}
	r.write(lead[2], b.text)
	r.uncompiled = true
}

func (r *reader) write(name, text string) {
	if err := os.WriteFile(filepath.Join(r.folder, name), []byte(text), 0o600); err != nil {
		r.t.Fatal(err)
	}
}

func (r *reader) run(command, want string) {
	switch {
	case command == "go run ." && want == "":
		r.serve()
	case command == "go run .":
		got, err := r.program().CombinedOutput()
		expectOutput(r.t, command, fmt.Sprint(string(got), err), want) // go run adds the exit status
	case command == "go test":
		expectOutput(r.t, command, r.goTool("test"), want)
		r.uncompiled = false
	case strings.HasPrefix(command, "curl "+pageAddress):
		if r.hasCurl() {
			expectOutput(r.t, command, r.curl(command), want)
		}
	default:
		r.t.Fatalf("nothing checks the command %q", command)
	}
}

func (r *reader) goTool(args ...string) string {
	command := exec.CommandContext(r.t.Context(), "go", args...)
	command.Dir = r.folder
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		r.t.Fatalf("%s: %v\n%s%s", command, err, output, &complaints)
	}
	return string(output)
}

// program compiles the files so far, and returns the command that serves them on a free port.
func (r *reader) program() *exec.Cmd {
	binary := filepath.Join(r.t.TempDir(), "todo.exe")
	r.goTool("build", "-ldflags=-s -w", "-o", binary) // it links faster without symbols
	r.uncompiled = false
	ctx, cancel := context.WithTimeout(r.t.Context(), 2*patience)
	r.t.Cleanup(cancel)
	command := exec.CommandContext(ctx, binary, "serve", "--addr", "127.0.0.1:0")
	command.Dir = r.folder
	return command
}

// serve runs the program until the step ends.
func (r *reader) serve() {
	server := r.program()
	log, err := os.Create(filepath.Join(r.t.TempDir(), "log"))
	if err != nil {
		r.t.Fatal(err)
	}
	defer log.Close()
	server.Stdout, server.Stderr, r.log = log, log, log.Name()
	if err := server.Start(); err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = server.Wait() }) // the end of the step's context kills it
	r.address = r.awaitLog(`(127\.0\.0\.1:[1-9]\d*)\D`)[1]
}

func (r *reader) awaitLog(pattern string) []string {
	wanted := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		log, err := os.ReadFile(r.log)
		if err != nil {
			r.t.Fatal(err)
		}
		if found := wanted.FindStringSubmatch(string(log)); found != nil {
			return found
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("the server's log has no %s:\n%s", pattern, log)
		}
	}
}

func (r *reader) hasCurl() bool {
	for _, tool := range []string{"curl", "sh"} {
		if _, err := exec.LookPath(tool); err != nil {
			r.t.Logf("skipping a request or its log: %v", err)
			return false
		}
	}
	return true
}

func (r *reader) curl(line string) string {
	if r.address == "" {
		r.t.Fatalf("no server runs for %q", line)
	}
	// The options keep this machine's .curlrc and proxy out of it.
	start := fmt.Sprintf("curl -q -sS --noproxy '*' --max-time %.0f %s", patience.Seconds(), r.address)
	output, err := exec.CommandContext(r.t.Context(), "sh", "-c", start+strings.TrimPrefix(line, "curl "+pageAddress)).CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s: %v\n%s", line, err, output)
	}
	return string(output)
}
