package ecosystem

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// TestManual_ShowsWhatIsTested checks that the snippets in some sections of the manual
// stand word for word in the files that the tests run.
func TestManual_ShowsWhatIsTested(t *testing.T) {
	snippet := regexp.MustCompile("(?s)```(?:go|html)(.*?)```")
	read := func(path string) string {
		text, err := os.ReadFile(path)
		must(t, err)
		return string(text)
	}
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, recipe := range []struct{ page, heading, file string }{
		{"authentication.md", "## JWT", "security_recipe_test.go"},
		{"authentication.md", "## Sessions", "sessions_recipe_test.go"},
		{"authentication.md", "## CSRF", "sessions_recipe_test.go"},
		{"middleware.md", "## Security headers", "security_recipe_test.go"},
		{"middleware.md", "### Compressed request bodies", "security_recipe_test.go"},
		{"testing.md", "## Checking responses against", "../publish/recipe_test.go"},
		{"background.md", "## A job queue on River", "../jobqueue/recipe_test.go"},
	} {
		_, section, _ := strings.Cut(read("../../../../docs/"+recipe.page), "\n"+recipe.heading)
		section, _, _ = strings.Cut(section, "\n## ")
		snippets := snippet.FindAllStringSubmatch(section, -1)
		equal(t, recipe.heading+" has snippets", len(snippets) > 0, true)
		tested := words(read(recipe.file))
		for _, found := range snippets {
			if strings.Contains(found[1], "func main()") {
				continue // The tests have their own engine and accounts.
			}
			code, _, _ := strings.Cut(found[1], "{{if not user}}") // The tests post without the sign-in form.
			if !strings.Contains(tested, words(code)) {
				t.Errorf("%s lacks this snippet of %s:%s", recipe.file, recipe.page, found[1])
			}
		}
	}
}
