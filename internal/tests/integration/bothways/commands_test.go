package bothways

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/flight/flight/internal/calling/invoke"
)

const wayVariable = "BOTHWAYS_WAY"

// TestMain also serves as the console program, which needs a process of its own because it may exit.
func TestMain(m *testing.M) {
	run := func() { newApp(&trace{out: os.Stdout}, declareCommands).Run() }
	switch os.Getenv(wayVariable) {
	case byTypedCall:
		run()
	case byReflect:
		invoke.WithoutTypedCalls(run)
	default:
		m.Run()
	}
}

// runCommand returns what a command prints up to a stack, which is meant to differ, and its exit code.
func runCommand(t *testing.T, way, commandLine string) string {
	t.Helper()
	command := exec.Command(os.Args[0], strings.Fields(commandLine)...)
	command.Env = append(command.Environ(), wayVariable+"="+way)
	output, err := command.CombinedOutput()
	if command.ProcessState == nil {
		t.Fatal(err)
	}
	text, _, _ := strings.Cut(string(output), "goroutine ")
	return fmt.Sprintf("%sexit %d", text, command.ProcessState.ExitCode())
}

func TestBothWays_Commands(t *testing.T) {
	for commandLine, want := range map[string]string{
		"add 1":            "null",
		"add 1 2":          "2",
		"echo a b":         "[a b]\nexit 0",
		"any text":         "text\nexit 0",
		"any nil":          "null\nexit 0",
		"any typed-nil":    "null\nexit 0",
		"behave ok":        "behaved\nexit 0",
		"behave error":     "it failed\nexit 1",
		"behave typed-nil": "was returned as an error\nexit 1",
		"behave panic":     "boom",
	} {
		t.Run(commandLine, func(t *testing.T) {
			expectSame(t, runCommand(t, byTypedCall, commandLine), runCommand(t, byReflect, commandLine), want)
		})
	}
}
