package openapi

import "testing"

func TestPattern_OnlySharedSyntax(t *testing.T) {
	for _, shared := range []string{`[0-9]+`, `en|fr`, `\d{4}-\d-\d`, `[\w-]+`, `[-\w.]+`, `(?:a|b)\.x`, `[^/]+`, `[a\-z]{2,}`, `[(?i]`} {
		if got, ok := anchoredPattern(shared); !ok || got != "^(?:"+shared+")$" {
			t.Errorf("%s returns %s, %v", shared, got, ok)
		}
	}
	for _, own := range []string{``, `(?i)a`, `(?P<n>a)`, `\pL+`, `[[:alpha:]]`, `\Aa\z`, `\Qa\E`, `\x{41}`, `\s`, `a\-b`, `[]a]`, `[^][a]`, `a{`, `[\w-.]`, `\101`} {
		if got, ok := anchoredPattern(own); ok {
			t.Errorf("%s returns %s", own, got)
		}
	}
}
