package compile

import (
	"cmp"
	"net/url"
	"regexp"
	"strings"

	"github.com/flight/flight/internal/diag"
)

// leftoverParam finds the parameters of other routers, each with the slash or the text before it.
var leftoverParam = regexp.MustCompile(`/:(\w+)|(?:/[\w.-]*)(?:\{([A-Za-z_]\w*|\$)(\.\.\.|:(?:[^{}]|\{[0-9,]*\})+)?\}|<(?:[a-z]+:)?([A-Za-z_]\w*)>)`)

var percentEscape = regexp.MustCompile(`/[\w.-]*(%[0-9A-Fa-f]{2})[\w.%-]*`)

// doubtPattern finds /:id, /{id} and their like. They are legal text here, and so no error, but seldom what is meant.
func doubtPattern(path string) (warnings []error) {
	if !strings.ContainsAny(path, ":{<%") {
		return nil
	}
	for _, at := range leftoverParam.FindAllStringSubmatchIndex(path, -1) {
		group := func(n int) string { return path[max(at[2*n], 0):max(at[2*n+1], 0)] }
		text, rest := strings.TrimLeft(group(0), "/"), path[at[1]:]
		text = text[strings.IndexAny(text, ":{<"):]
		write, more := translate(cmp.Or(group(1), group(2), group(4)), group(3), rest == "" || rest[0] == '/')
		fix := "Write " + write + more
		if write == "" {
			fix = "Remove it: a pattern takes only its own path"
		}
		warnings = append(warnings, diag.Errorf("%s is not a parameter here.", text).Fix(`%s, or put a \ before it if the text is meant.`, fix).Write(write))
	}
	if found := percentEscape.FindString(path); found != "" {
		if decoded, err := url.PathUnescape(found); err == nil && !strings.Contains(decoded[1:], "/") {
			warnings = append(warnings, diag.Errorf("a pattern is compared with the decoded path, so %s takes a percent sign.", found).
				Fix(`Write %s, or put a \ before the %% if that is meant.`, decoded))
		}
	}
	return warnings
}

// translate gives the parameter that means the same. A constraint that text follows must move into Where.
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
