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

// leftoverParam finds the parameters of other routers, each with the slash or the text before it.
var leftoverParam = regexp.MustCompile(`/:(\w+)|(?:/[\w.-]*)(?:\{([A-Za-z_]\w*|\$)(\.\.\.|:(?:[^{}]|\{[0-9,]*\})+)?\}|<(?:[a-z]+:)?([A-Za-z_]\w*)>)`)

var percentEscape = regexp.MustCompile(`/[\w.-]*(%[0-9A-Fa-f]{2})[\w.%-]*`)

// special finds what a pattern would not read as text.
var special = regexp.MustCompile(`[\\@()*?|\[{<:%]`)

// runsOn finds text that would become part of the name or the constraint of a parameter before it.
var runsOn = regexp.MustCompile(`^[\w:]`)

// doubtPattern finds /:id, /{id} and their like. They are legal text here, and so no error, but seldom what is meant.
func doubtPattern(path string) (warnings []error) {
	if !strings.ContainsAny(path, ":{<%") {
		return nil
	}
	warnings = doubtParams(path)
	if found := percentEscape.FindString(path); found != "" {
		if decoded, err := url.PathUnescape(found); err == nil && !strings.Contains(decoded[1:], "/") {
			warnings = append(warnings, diag.Errorf("a pattern is compared with the decoded path, so %s takes a percent sign.", found).
				Fix(`Write %s, or put a \ before the %% if that is meant.`, special.ReplaceAllString(decoded, `\$0`)))
		}
	}
	return warnings
}

// subtreeWarning finds a pattern such as /static/, which takes all paths below it on a ServeMux, and only its own here.
// Many sites end their URLs with a slash, so it warns only of a handler that is written for net/http. It also leaves alone
// the root of the engine or of a group, and a route whose Suffix says that the slash is meant.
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

func doubtParams(path string) []error {
	at := leftoverParam.FindStringSubmatchIndex(path)
	if at == nil {
		return nil
	}
	group := func(n int) string { return path[max(at[2*n], 0):max(at[2*n+1], 0)] }
	text, detail, rest := strings.TrimLeft(group(0), "/"), group(3), path[at[1]:]
	if text = text[strings.IndexAny(text, ":{<"):]; strings.HasPrefix(text, "<path:") {
		detail = ":.+"
	}
	write, more := translate(cmp.Or(group(1), group(2), group(4)), detail, rest == "" || rest[0] == '/')
	if write != "" && runsOn.MatchString(rest) {
		write += `\`
	}
	fix := "Write " + write + more
	if write == "" {
		fix = "Remove it: a pattern takes only its own path"
	}
	warning := diag.Errorf("%s is not a parameter here.", text).Fix(`%s, or put a \ before it if the text is meant.`, fix).Write(write)
	return append([]error{warning}, doubtParams("/-"+rest)...) // the same segment may hold another
}

// translate returns the parameter that means the same. A constraint that text follows must move into Where.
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
