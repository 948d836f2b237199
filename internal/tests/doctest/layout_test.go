package doctest

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// The rules of CONTRIBUTING.md that the compiler does not keep by itself.
func TestLayout_PhasesKeepToThemselves(t *testing.T) {
	const module = "github.com/flight/flight/"
	forbidden := map[string][]string{
		"internal/startup/declare":  {"internal/startup/expand", "internal/startup/compile", "internal/routing/links", "internal/serving/exchange"},
		"internal/startup/expand":   {"internal/startup/compile", "internal/serving/exchange"},
		"internal/routing/links":    {"internal/startup/declare", "internal/serving/exchange"},
		"internal/serving/exchange": {"internal/startup/declare", "internal/startup/expand", "internal/startup/compile"},
	}
	listing, err := exec.Command("go", "list", "-f", "{{.ImportPath}}|{{join .Imports \" \"}}|{{join .Deps \" \"}}", "../../../...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(listing), module, "")) {
		parts := strings.Split(line, "|")
		name, imports, dependencies := parts[0], strings.Fields(parts[1]), strings.Fields(parts[2])
		if slices.Contains(imports, "unsafe") || slices.Contains(imports, "C") {
			t.Errorf("%s uses unsafe or cgo", name)
		}
		for _, other := range forbidden[name] {
			if slices.Contains(dependencies, other) {
				t.Errorf("%s depends on %s", name, other)
			}
		}
		delete(forbidden, name)
	}
	if len(forbidden) > 0 {
		t.Errorf("these were not listed: %v", forbidden)
	}
}
