package config

// This file reads .env files. The format has no specification, and its readers differ on "$", "#" and "\". The Go
// libraries for it silently pick one meaning, which cuts passwords short, and they report neither a variable's
// line nor that it is repeated. This reader replaces nothing but escapes. It marks a value as ambiguous if its
// author may have expected more, such as the expansion of $HOME.

import (
	"errors"
	"os"
	"regexp"
	"strings"
)

var (
	// ignored matches blank lines and comments. Files that were joined have byte-order marks within.
	ignored       = regexp.MustCompile(`^(?:[\s\p{Zs}\x{feff}]+|#.*)*`)
	assignment    = regexp.MustCompile(`^(?:export[ \t]+)?([\pL_][\pL\pN_.-]*)[\t\p{Zs}]*=`)
	inlineComment = regexp.MustCompile(`[\t\p{Zs}]#.*`)
	// hashFirst matches a value that some tools take for a comment, and others for text.
	hashFirst = regexp.MustCompile(`^(?:#\s|\s+#[^\s#])`)
	// reference matches what a shell would replace and a password seldom holds: ${a}, $(a), `a`, and $NAME as a word.
	reference = regexp.MustCompile(`\$\{.*\}|\$\(.*\)|^` + "`.*`" + `$|(?:^|[\s/:@=,])\$[A-Z][A-Z0-9_]+(?:$|[\s/:@,.-])`)
	dollar    = regexp.MustCompile(`\$([A-Za-z]\w*)`)

	errReference  = errors.New("seems to refer to a variable or a command, and these are not expanded")
	errHash       = errors.New("starts with #, which may or may not begin a comment")
	errAfterQuote = errors.New("goes on after its closing quote")
	errCurly      = errors.New("is in curly quotes")
)

var dotenvHints = []syntaxHint{
	newHint(`\x00`, "part of the file is in UTF-16: save all of it as UTF-8"),
	newHint(`^\s*(?://|/\*|;)`, "comments start with #"),
	newHint(`^\s*(?i:set\s|\$env:)`, "leave out the shell's command"),
	newHint(`^\s*[\w.-]+\s*:`, "use = for the colon"),
	newHint(`^[^=]*$`, "a value of several lines needs quotes"),
}

type dotenvReader struct {
	rest    string          // The text that is still to be read.
	names   map[string]bool // The names of the variables so far.
	ownName *regexp.Regexp  // It matches a name with this program's prefix.
}

// readDotenv returns all variables of a .env file, including those of other programs. It stops at the first syntax
// error.
func readDotenv(file, text, prefix string) (variables []variable, err error) {
	r := dotenvReader{rest: text, names: map[string]bool{}, ownName: ownNamePattern(prefix)}
	ownValueLine := -1 // This is the last line on which this program has a value without quotes.
	for line, counted := 1, 0; r.skipIgnored(); {
		offset := len(text) - len(r.rest)
		line += strings.Count(text[counted:offset], "\n")
		counted = offset
		start := assignment.FindStringSubmatch(r.rest)
		if start == nil {
			if r.skipForeign(line == ownValueLine+1) {
				continue
			}
			return nil, syntaxError(file, []byte(text), offset, "expected NAME=value", hintAt([]byte(text), offset, dotenvHints))
		}
		r.rest = r.rest[len(start[0]):]
		v := variable{at: place{file: file, line: line, variable: start[1]}}
		read := r.readValue
		if !r.ownName.MatchString(start[1]) {
			read = r.readForeignValue
		} else if !r.startsQuote() {
			ownValueLine = line
		}
		if !read(&v) {
			return nil, syntaxError(file, []byte(text), offset, "the quote of "+start[1]+" is not closed", "")
		}
		variables = append(variables, v)
		r.names[start[1]] = true
	}
	return variables, nil
}

// skipIgnored skips blank lines and comments, and reports whether any text is left.
func (r *dotenvReader) skipIgnored() bool {
	r.rest = r.rest[len(ignored.FindString(r.rest)):]
	return r.rest != ""
}

func (r *dotenvReader) startsQuote() bool {
	text := strings.TrimLeft(r.rest, " \t\u00a0")
	return strings.HasPrefix(text, `"`) || strings.HasPrefix(text, `'`)
}

// readValue reads the text after the "=" into v. It returns false for a quote that is not closed, since the lines
// after that cannot be parsed reliably.
func (r *dotenvReader) readValue(v *variable) bool {
	text := strings.TrimLeft(r.rest, " \t\u00a0")
	if !r.startsQuote() {
		text, r.rest, _ = strings.Cut(r.rest, "\n")
		v.value, v.ambiguity = r.bare(text)
		return true
	}
	wrapped := quoted.FindString(text)
	after, rest, _ := strings.Cut(text[len(wrapped):], "\n")
	r.rest = rest
	switch {
	case wrapped == "":
		return false
	case !onlyComment.MatchString(after):
		v.ambiguity = errAfterQuote
		// If the value spans lines, its quote was probably never closed, and the one that was found opens another value.
		return !strings.Contains(wrapped, "\n")
	case wrapped[0] == '"' && r.hasReference(strings.NewReplacer(`\\`, " ", `\$`, " ").Replace(wrapped[1:len(wrapped)-1])):
		v.ambiguity = errReference
	default:
		v.value, v.ambiguity = unquote(wrapped)
	}
	return true
}

// bare reads a value without quotes.
func (r *dotenvReader) bare(text string) (string, error) {
	value := trim(inlineComment.ReplaceAllString(text, ""))
	switch {
	case hashFirst.MatchString(text):
		return "", errHash
	case strings.Contains(value, `\$`):
		return "", errBackslash
	case r.hasReference(value):
		return "", errReference
	case strings.IndexAny(value, "“„‘") == 0:
		return "", errCurly
	}
	return value, nil
}

// hasReference reports whether value seems to refer to a variable or a command. A "$" is plain text, unless it has
// the form of a reference or the name after it is that of a variable which is set.
func (r *dotenvReader) hasReference(value string) bool {
	for _, parts := range dollar.FindAllStringSubmatch(value, -1) {
		if r.names[parts[1]] || os.Getenv(parts[1]) != "" {
			return true
		}
	}
	return reference.MatchString(value)
}
