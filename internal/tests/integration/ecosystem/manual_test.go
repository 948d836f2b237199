package ecosystem

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualShowsWhatIsTested(t *testing.T) {
	snippet := regexp.MustCompile("(?s)```(?:go|html)(.*?)```")
	wordsOf := func(path string) string {
		text, err := os.ReadFile(path)
		must(t, err)
		return strings.Join(strings.Fields(string(text)), " ")
	}
	for _, recipe := range []struct{ page, from, file string }{
		{"sessions.md", "# ", "sessions_recipe_test.go"},
		{"security.md", "# ", "security_recipe_test.go"},
		{"testing.md", "## Checking responses against", "../publish/recipe_test.go"},
		{"background.md", "## A job queue on River", "../jobqueue/recipe_test.go"},
	} {
		_, text, _ := strings.Cut(wordsOf("../../../../docs/"+recipe.page), recipe.from)
		tested, snippets := wordsOf(recipe.file), snippet.FindAllStringSubmatch(text, -1)
		equal(t, recipe.page+" has snippets", len(snippets) > 0, true)
		for _, found := range snippets {
			if !strings.Contains(tested, strings.TrimSpace(found[1])) {
				t.Errorf("%s lacks this snippet of %s:%s", recipe.file, recipe.page, found[1])
			}
		}
	}
}
