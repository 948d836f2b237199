package bind

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/flight/flight/internal/input/utf8text"
	"github.com/flight/flight/internal/output/problem"
)

// This file explains why a body is not valid JSON, with a hint for the common mistakes.

// syntaxError returns the error for a body that isValidJSON has refused. If encoding/json finds no mistake in it, the
// cause is its depth.
func syntaxError(body []byte) error {
	syntax, isMistake := errors.AsType[*json.SyntaxError](json.Unmarshal(body, new(json.RawMessage)))
	if !isMistake || strings.Contains(syntax.Error(), "exceeded max depth") {
		return problem.Refuse(http.StatusBadRequest, "the body nests deeper than %d", maxDepth)
	}
	at := max(int(syntax.Offset)-1, 0)
	cause := strings.Replace(syntax.Error(), "after top-level value", "after the JSON value", 1)
	return problem.Refuse(http.StatusBadRequest, "the body is not valid JSON at %s: %s%s", utf8text.Position(body, at), cause, syntaxHintAt(body, at))
}

var (
	formStart   = regexp.MustCompile(`^[\w%.\[\]-]+=`)
	syntaxHints = []struct {
		start  *regexp.Regexp
		advice string
	}{
		{regexp.MustCompile(`^(NaN|Infinity)`), "JSON has no NaN or Infinity: send null"},
		{regexp.MustCompile(`^(True|False|None)\b`), "write true, false and null"},
		{regexp.MustCompile(`^('|“|”)`), "use straight double quotes"},
		{regexp.MustCompile(`^/[/*]`), "JSON has no comments"},
	}
)

// syntaxHintAt returns a hint in parentheses for the syntax error at an offset, or "".
func syntaxHintAt(body []byte, at int) string {
	rest, before := body[at:min(at+20, len(body))], bytes.TrimSpace(body[:at])
	for _, hint := range syntaxHints {
		if hint.start.Match(rest) {
			return " (" + hint.advice + ")"
		}
	}
	switch {
	case formStart.Match(body[:min(len(body), 100)]):
		return " (it looks like a form, but its Content-Type says JSON)"
	case bytes.HasSuffix(before, []byte(",")) && bytes.IndexAny(rest, "]}") == 0:
		return " (remove the comma before it)"
	}
	return ""
}
