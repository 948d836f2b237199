package tutorial

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// A step is a section of the page.
type step struct {
	title  string
	blocks []block
}

// A block is fenced text, with the line that leads to it.
type block struct{ lead, language, text string }

func readSteps(t *testing.T, path string) (steps []step) {
	t.Helper()
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	fenced := regexp.MustCompile("(?ms)^([^\n]*)\n\n```(\\w*)\n(.*?)^```$")
	for _, section := range strings.Split(strings.ReplaceAll(string(page), "\r\n", "\n"), "\n## ") {
		// A fence that ends one block may be the lead of the next, so each block gets a line to itself.
		section = strings.ReplaceAll(section, "\n```\n\n```", "\n```\n\n\n```")
		title, _, _ := strings.Cut(section, "\n")
		var blocks []block
		for _, found := range fenced.FindAllStringSubmatch(section, -1) {
			blocks = append(blocks, block{found[1], found[2], found[3]})
		}
		if fences := strings.Count(section, "```"); fences != 2*len(blocks) {
			t.Fatalf("%s: %d fences make %d blocks", title, fences, len(blocks))
		}
		if len(blocks) > 0 {
			steps = append(steps, step{title, blocks})
		}
	}
	if len(steps) == 0 {
		t.Fatalf("%s has no steps", path)
	}
	return steps
}

// shown returns the regular expression for output as the page shows it.
func shown(output string) string {
	return strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(output)), "…", ".*")
}

func expectOutput(t *testing.T, command, got, want string) {
	t.Helper()
	if !regexp.MustCompile("^" + shown(want) + "$").MatchString(strings.TrimSpace(got)) {
		t.Errorf("$ %s\n%s\nThe page shows:\n%s", command, strings.TrimSpace(got), want)
	}
}
