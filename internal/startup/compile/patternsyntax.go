package compile

import (
	"cmp"
	"net/url"
	"regexp"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/declare"
)

// foreignParam matches a parameter in the syntax of another router: /:id, /{id}, /{id:regex}, /{id...}, /{$} or
// /<int:id>. The match starts at the slash before it. Groups 1, 2 and 4 hold the name, and group 3 holds the
// "..." or ":regex" after a name in braces.
var foreignParam = regexp.MustCompile(`/:(\w+)|(?:/[\w.-]*)(?:\{([A-Za-z_]\w*|\$)(\.\.\.|:(?:[^{}]|\{[0-9,]*\})+)?\}|<(?:[a-z]+:)?([A-Za-z_]\w*)>)`)

// percentEscape matches a segment that contains an escape such as %20.
var percentEscape = regexp.MustCompile(`/[\w.-]*(%[0-9A-Fa-f]{2})[\w.%-]*`)

// special matches the characters that need a backslash to be literal text in a pattern.
var special = regexp.MustCompile(`[\\@()*?|\[{<:%]`)

// extendsParam matches text that would be read as part of the name or the constraint of a parameter before it.
var extendsParam = regexp.MustCompile(`^[\w:]`)

// patternWarnings warns of /:id, /{id} and the like, and of percent escapes. They are legal as literal text, but
// seldom meant that way.
func patternWarnings(path string) (warnings []error) {
	if !strings.ContainsAny(path, ":{<%") {
		return nil
	}
	warnings = foreignParamWarnings(path)
	if found := percentEscape.FindString(path); found != "" {
		if decoded, err := url.PathUnescape(found); err == nil && !strings.Contains(decoded[1:], "/") {
			warnings = append(warnings, diag.Errorf("a pattern is compared with the decoded path, so %s takes a percent sign.", found).
				Fix(`Write %s, or put a \ before the %% if that is meant.`, special.ReplaceAllString(decoded, `\$0`)))
		}
	}
	return warnings
}

// subtreeWarning warns of a pattern such as /static/, which matches all paths below it on a ServeMux, but only
// itself here. Many sites end their URLs with a slash, so it warns only if the handler is written for net/http.
// It ignores the root of the engine or of a group, and a route whose Suffix shows that the slash is intended.
func subtreeWarning(route *Route, set declare.Settings) error {
	_, belowRoot, _ := strings.Cut(strings.TrimSpace(route.Declared.Pattern), "/")
	if !route.Handler.isPlain || !strings.HasSuffix(belowRoot, "/") {
		return nil
	}
	if declare.ValueOf(set.Suffix) == "/" || route.Declared.Parsed.Has(links.Wildcard) {
		return nil
	}
	return diag.Errorf("a last slash does not take the paths below it, as it does on a ServeMux.").
		Fix(`Add * after the slash to take them. If not, remove the slash, or say .Suffix("/") to keep it in links.`).Level(2)
}

// foreignParamWarnings returns a warning, with the equivalent syntax, for each foreign parameter in a path.
func foreignParamWarnings(path string) []error {
	at := foreignParam.FindStringSubmatchIndex(path)
	if at == nil {
		return nil
	}
	group := func(n int) string { return path[max(at[2*n], 0):max(at[2*n+1], 0)] }
	text, detail, rest := strings.TrimLeft(group(0), "/"), group(3), path[at[1]:]
	text = text[strings.IndexAny(text, ":{<"):]
	if strings.HasPrefix(text, "<path:") {
		detail = ":.+"
	}
	write, more := translate(cmp.Or(group(1), group(2), group(4)), detail, rest == "" || rest[0] == '/')
	if write != "" && extendsParam.MatchString(rest) {
		write += `\`
	}
	fix := "Write " + write + more
	if write == "" {
		fix = "Remove it: a pattern takes only its own path"
	}
	warning := diag.Errorf("%s is not a parameter here.", text).Fix(`%s, or put a \ before it if the text is meant.`, fix).Write(write)
	// The rest of this segment may hold another parameter, which matches only after a slash.
	return append([]error{warning}, foreignParamWarnings("/-"+rest)...)
}

// translate returns a foreign parameter in this framework's syntax. A constraint that contains a slash, or is
// followed by more text in its segment, cannot be written inline; more then holds the call of Where.
func translate(name, detail string, endsSegment bool) (write, more string) {
	switch {
	case name == "$":
		return "", ""
	case detail == "...":
		return "@" + name + ":.*", ""
	case detail == "" || endsSegment && !strings.Contains(detail, "/"):
		return "@" + name + detail, ""
	}
	return "@" + name, ` with .Where("` + name + "\", `" + detail[1:] + "`)"
}
