package config

// Programs share a .env file, and their readers take lines that this one does not: 2FA_ISSUER=shop, a name
// alone, or NAME: value. Such a line is skipped, unless it may be meant for this program.

import (
	"regexp"
	"strings"
)

var (
	// foreignStart matches a line up to its value.
	foreignStart = regexp.MustCompile(`^[^=\x00]*?(?:=|:[ \t])`)
	// ownLine matches a line that cannot be the rest of the value above: a variable's usual name, or a shell's command.
	ownLine = regexp.MustCompile(`^(?:(?:[A-Z]+|[\w.-]*_[\w.-]*)\s*(?:[#=]|$)|[^\s=]+\s*(?:=[^=]|:\s)|(?:export|set|unset|source|\.)\s|[\[;]|//)`)
	// shellBlock matches the start of lines that a shell would not always run.
	shellBlock = regexp.MustCompile(`^(?:if|case|for|while|until|function)\s|^\w+\(\)|<<`)
)

// skipForeign skips a line that is no assignment, and reports whether it is safe to ignore.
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
	case followsOwnValue && !ownLine.MatchString(line):
		return false
	case start == "" || strings.HasPrefix(line, ";") || strings.HasPrefix(line, "//"):
		r.rest = r.rest[len(line):]
		return true
	}
	r.rest = r.rest[len(start):]
	return r.readForeignValue(new(variable))
}

// readForeignValue is readValue for another program's variable. Some readers take quotes and backslashes for
// plain text, so a quote that nothing closes, or that only an escape keeps open, ends with its line.
func (r *dotenvReader) readForeignValue(v *variable) bool {
	text := strings.TrimLeft(r.rest, " \t\u00a0")
	if r.readValue(v) {
		return true
	}
	line, rest, _ := strings.Cut(text, "\n")
	r.rest = rest
	return quoted.FindString(text) == "" || strings.HasSuffix(trim(line), `\"`)
}

// ownNamePattern matches the prefix where it starts a name, also with a typo in place of its underscore.
func ownNamePattern(prefix string) *regexp.Regexp {
	word := regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimSuffix(prefix, "_"), ""))
	return regexp.MustCompile(`(?i)(?:^|[^\pL\pN_])` + word + `(?:_|[ .-].*=)`)
}
