package hosting

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestManual_ShowsWhatIsTested(t *testing.T) {
	// The last section mounts an engine, which the package ecosystem tests.
	page, _, _ := strings.Cut(wordsOf(t, "../../../../docs/mounting.md"), "## Mounting an engine")
	recipes := wordsOf(t, "recipe_test.go")
	snippets := regexp.MustCompile("```go (.*?) ```").FindAllStringSubmatch(page, -1)
	equal(t, "the page has snippets", len(snippets) > 0, true)
	// Of a whole program, the recipe is the part that sets the engine up.
	program := regexp.MustCompile(`^package main .* app := flight\.New\(\) (.+) app\.Run\(\) }$`)
	for _, found := range snippets {
		snippet := found[1]
		if inner := program.FindStringSubmatch(snippet); inner != nil {
			snippet = inner[1]
		}
		if !strings.Contains(recipes, snippet) {
			t.Errorf("recipe_test.go lacks this snippet: %s", snippet)
		}
	}
}

func wordsOf(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	must(t, err)
	return strings.Join(strings.Fields(string(text)), " ")
}
