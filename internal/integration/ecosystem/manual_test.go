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
	for _, page := range []string{"sessions", "security"} {
		tested, snippets := wordsOf(page+"_recipe_test.go"), snippet.FindAllStringSubmatch(wordsOf("../../../docs/"+page+".md"), -1)
		equal(t, page+".md has snippets", len(snippets) > 0, true)
		for _, found := range snippets {
			if !strings.Contains(tested, strings.TrimSpace(found[1])) {
				t.Errorf("%s_recipe_test.go lacks this snippet of %[1]s.md:%s", page, found[1])
			}
		}
	}
}
