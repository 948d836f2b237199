package swaggerui

import (
	"net/http"
	"slices"
	"strings"
)

// policy stops the page from reaching other hosts, whatever the document names. Swagger UI draws its icons
// from data: URLs, and shows an image that a response holds from a blob: URL.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; " +
	"img-src 'self' data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'"

// dropSourceRules removes the -src directives from the application's policies. A browser enforces every policy
// that it gets, so those could block what the page needs. Other directives, such as frame-ancestors, stay.
func dropSourceRules(h http.Header) {
	for _, name := range []string{"Content-Security-Policy", "Content-Security-Policy-Report-Only"} {
		sent := strings.Join(h.Values(name), ",")
		h.Del(name)
		for one := range strings.SplitSeq(sent, ",") {
			kept := slices.DeleteFunc(strings.Split(one, ";"), isSourceRule)
			if rest := strings.Trim(strings.Join(kept, ";"), "; "); rest != "" {
				h.Add(name, rest)
			}
		}
	}
}

func isSourceRule(directive string) bool {
	words := strings.Fields(strings.ToLower(directive))
	return len(words) > 0 && strings.Contains(words[0], "-src")
}
