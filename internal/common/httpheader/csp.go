package httpheader

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"slices"
	"strings"
)

// A built-in page has one inline style, which a strict Content-Security-Policy would block. Middleware may set that
// policy before or after the page is written, on any side of a writer of its own. So the page leaves a note with the
// style's hash among its headers. Just before the response is sent, ApplyPagePolicy adds that hash to the policy.

// PageNote is the key of that note. It is no legal name, so no message can bring one in, and net/http sends none.
const PageNote = "Flight:Page"

const policyName = "Content-Security-Policy"

// NotePage notes that a response is a built-in page. Its own policies are sent beside the application's.
func NotePage(h http.Header, page []byte, policies ...string) {
	_, style, _ := bytes.Cut(page, []byte("<style>"))
	style, _, _ = bytes.Cut(style, []byte("</style>"))
	sum := sha256.Sum256(bytes.ReplaceAll(style, []byte("\r\n"), []byte("\n"))) // A browser hashes the text with these line ends.
	h[PageNote] = append([]string{"'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"}, policies...)
}

// ApplyPagePolicy acts on the note of NotePage, and removes it.
func ApplyPagePolicy(h http.Header) {
	note := h[PageNote]
	delete(h, PageNote)
	for _, name := range []string{policyName, policyName + "-Report-Only"} {
		var lines []string // The old slice may be shared between responses.
		for _, line := range h[name] {
			policies := strings.Split(line, ",")
			for i, policy := range policies {
				policies[i] = allowStyle(policy, note[0])
			}
			lines = append(lines, strings.Join(policies, ","))
		}
		if name == policyName {
			lines = append(lines, note[1:]...)
		}
		if lines != nil {
			h[name] = lines
		}
	}
}

func allowsAllInline(sources []string) bool {
	list := " " + strings.ToLower(strings.Join(sources, " "))
	return strings.Contains(list, " 'unsafe-inline'") && !strings.Contains(list, " 'nonce-") && !strings.Contains(list, " 'sha")
}

// allowStyle adds a source to the directive that governs style elements. All else stays as it was written.
func allowStyle(policy, source string) string {
	directives := strings.Split(policy, ";")
	for _, name := range []string{"style-src-elem", "style-src", "default-src"} {
		for i, directive := range directives {
			words := strings.Fields(directive)
			if len(words) == 0 || !strings.EqualFold(words[0], name) {
				continue
			}
			if allowsAllInline(words[1:]) { // A hash would disable 'unsafe-inline', which a page from middleware may need.
				return policy
			}
			sources := slices.DeleteFunc(words[1:], func(word string) bool { return strings.EqualFold(word, "'none'") })
			allowed := strings.Join(append(sources, source), " ")
			if name == "default-src" { // It governs scripts too.
				return strings.TrimRight(policy, "; ") + "; style-src " + allowed
			}
			directives[i] = directive[:strings.Index(directive, words[0])] + name + " " + allowed
			return strings.Join(directives, ";")
		}
	}
	return policy
}
