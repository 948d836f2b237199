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
	for _, found := range snippets {
		if !strings.Contains(recipes, found[1]) {
			t.Errorf("recipe_test.go lacks this snippet: %s", found[1])
		}
	}
}

func wordsOf(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	must(t, err)
	return strings.Join(strings.Fields(string(text)), " ")
}
