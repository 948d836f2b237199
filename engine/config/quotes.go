package config

// A shell takes the quotes and line ends off a value. "docker run --env-file", Compose's lists
// and cmd's "set" do not, so a real variable may arrive just as it was written in a file.

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
)

// inQuotes is the pattern of a whole string.
const inQuotes = `(?:"(?:[^"\\]|\\.)*"|'[^']*')`

const literalAdvice = "Write the value out in full, in single quotes, which keep it as it is."

var (
	// quoted matches a value in quotes, which may have several lines, at the start of a text.
	quoted = regexp.MustCompile(`^(?s)` + inQuotes)
	// onlyComment matches what may follow the closing quote.
	onlyComment = regexp.MustCompile(`^(?:[\s\p{Zs}]+(?:#.*)?)?$`)

	escape    = regexp.MustCompile(`(?s)\\.`)
	escapes   = map[string]string{`\n`: "\n", `\r`: "\r", `\t`: "\t", `\"`: `"`, `\\`: `\`, `\$`: `$`}
	drivePath = regexp.MustCompile(`^(?:[A-Za-z]:|\.\.?)\\[^\\]`)
	// proseMark matches the signs that distinguish text such as "Q:\nWhy?" from a path such as "Q:\new".
	proseMark = regexp.MustCompile(strings.Join([]string{
		`\?(?:$|[\\ ])`,                   // A question ends.
		`\\[nt]\pL+:(?:$|[\\ ])`,          // A label starts a line, and no folder's name has a colon.
		`\\[nt](?: |- |\\")`,              // A line starts with a blank, a dash or a quote.
		`\\[nr]\\n(?:$|\P{Ll})|^..\\r\\n`, // A line is empty, or ends as on Windows.
		`^.:\\n.*(?:[.!]|\\n)$`,           // A sentence or a line ends the text.
		`^[^C-Hc-h][:.]?\\[nt]\p{Lu}`,     // A capital starts a line, after what is seldom a drive.
	}, "|"))

	errBackslash = errors.New("has backslashes that may or may not be escapes")
)

// trim removes the white space around text, and the byte-order mark that may come with the first line of a file.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' })
}

// unwrap returns the value that a real variable's text stands for.
func unwrap(text string) (string, error) {
	value := trim(text)
	if wrapped := quoted.FindString(value); wrapped != "" && onlyComment.MatchString(value[len(wrapped):]) {
		return unquote(wrapped)
	}
	switch {
	case len(value) > 2 && value[0] == '"' && value[len(value)-1] == '"' && isWhole(value[1:len(value)-1]):
		return value[1 : len(value)-1], nil
	case strings.Contains(value, "\n"):
		return strings.TrimSuffix(text, "\r"), nil // A block, such as a PEM key, needs its indentation and its last line end.
	}
	return value, nil
}

// isWhole reports whether a text is one value, though a quote or a last backslash in it was not escaped.
func isWhole(text string) bool {
	return strings.HasPrefix(text, `["`) || strings.HasPrefix(text, `{"`) || !strings.Contains(text, `"`)
}

// unquote returns the value of a string that the pattern quoted has matched. In double quotes, either all
// backslashes are escapes or none is, as in a Windows path. A mixture is an error.
func unquote(wrapped string) (string, error) {
	inner := wrapped[1 : len(wrapped)-1]
	if wrapped[0] == '\'' {
		return inner, nil
	}
	var hasEscape, hasOther bool
	value := escape.ReplaceAllStringFunc(inner, func(pair string) string {
		if meant, ok := escapes[pair]; ok {
			hasEscape = true
			return meant
		}
		hasOther = true
		return pair
	})
	switch {
	case drivePath.MatchString(inner) && (hasOther || !proseMark.MatchString(inner)):
		return inner, nil
	case hasEscape && hasOther:
		return inner, errBackslash
	}
	return value, nil
}
