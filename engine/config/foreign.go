package config

// Several programs may share a .env file, and their readers accept lines that this one does not: 2FA_ISSUER=shop,
// a name alone, or NAME: value. Such a foreign line is skipped, unless it may be meant for this program.

import (
	"regexp"
	"strings"
)

var (
	// foreignStart matches a line up to its value.
	foreignStart = regexp.MustCompile(`^[^=\x00]*?(?:=|:[ \t])`)
	// separateLine matches a line that cannot be the rest of the value above: a variable's usual name, or a shell's command.
	separateLine = regexp.MustCompile(`^(?:(?:[A-Z]+|[\w.-]*_[\w.-]*)\s*(?:[#=]|$)|[^\s=]+\s*(?:=[^=]|:\s)|(?:export|set|unset|source|\.)\s|[\[;]|//)`)
	// shellBlock matches the start of lines that a shell would not always run.
	shellBlock = regexp.MustCompile(`^(?:if|case|for|while|until|function)\s|^\w+\(\)|<<`)
)

// skipForeign skips a line that is not an assignment, and reports whether it is safe to ignore. If the line above
// has an unquoted value of this program, followsOwnValue is true, and this line might be the rest of that value.
func (r *dotenvReader) skipForeign(followsOwnValue bool) bool {
	line, _, _ := strings.Cut(r.rest, "\n")
	start := foreignStart.FindString(line)
	name := line
	if start != "" {
		name = start
	}
	switch {
	case strings.Contains(line, "\x00"), r.ownName.MatchString(name), shellBlock.MatchString(name):
		return false
	case followsOwnValue && !separateLine.MatchString(line):
		return false
	case start == "" || strings.HasPrefix(line, ";") || strings.HasPrefix(line, "//"):
		r.rest = r.rest[len(line):]
		return true
	}
	r.rest = r.rest[len(start):]
	return r.readForeignValue(new(variable))
}

// readForeignValue is like readValue, for another program's variable. Some readers treat quotes and backslashes as
// plain text. So if nothing closes a quote, or only an escape keeps it open, the value ends with its line.
func (r *dotenvReader) readForeignValue(v *variable) bool {
	text := strings.TrimLeft(r.rest, " \t\u00a0")
	if r.readValue(v) {
		return true
	}
	line, rest, _ := strings.Cut(text, "\n")
	r.rest = rest
	return quoted.FindString(text) == "" || strings.HasSuffix(trim(line), `\"`)
}

// ownNamePattern returns a pattern for names that start with the prefix, even with a typo in place of the
// underscore.
func ownNamePattern(prefix string) *regexp.Regexp {
	word := regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimSuffix(prefix, "_"), ""))
	return regexp.MustCompile(`(?i)(?:^|[^\pL\pN_])` + word + `(?:_|[ .-].*=)`)
}
