package publish

import (
	"regexp"
	"strings"
	"testing"
)

// The manual fences Go as golang, since only the tour can be compiled with the generated package.
func TestManual_ManualShowsTheToursAndThePinnedVersions(t *testing.T) {
	words := func(path string) string { return strings.Join(strings.Fields(string(read(t, path))), " ") }
	manual := words("../../../../docs/openapi.md")
	for _, shown := range []struct{ pattern, as, file string }{
		{"```yaml (.*?) ```", "$1", "testdata/go/oapi-codegen.yaml"},
		{"```golang (.*?) ```", "$1", "testdata/go/tour.go"},
		{"```js (.*?) ```", "$1", "testdata/typescript/generate.mjs"},
		{"```ts (.*?) ```", "$1", "testdata/typescript/tour.ts"},
		{` ([@\w/-]+)@(\d[\d.]+)`, `"$1": "$2"`, "testdata/node/package.json"},
		{`(\S+)@(v[\d.]+)`, "$1 $2", "../../../../.ci/run"},
	} {
		pattern := regexp.MustCompile(shown.pattern)
		tested, snippets := words(shown.file), pattern.FindAllString(manual, -1)
		if len(snippets) == 0 {
			t.Errorf("the manual shows nothing of %s", shown.file)
		}
		for _, snippet := range snippets {
			if want := pattern.ReplaceAllString(snippet, shown.as); !strings.Contains(tested, want) {
				t.Errorf("%s lacks %s", shown.file, want)
			}
		}
	}
}
