package config

import (
	"cmp"
	"regexp"
	"strconv"
)

// place is where a value was written: at a key of a file, or in a variable.
type place struct {
	file, key, variable string
	line                int            // It is 0 if the line is not known.
	lines               map[string]int // The line of each key, if the file's reader records them.
}

var (
	bareKey   = regexp.MustCompile(`^[\pL\pN_-]+$`)
	secretKey = regexp.MustCompile(`secret|pass|pwd|token|key|credential|auth|private|salt|pepper|sign|cert|dsn|url|uri|conn|pin\b`)
)

func (p place) String() string {
	source := cmp.Or(p.file, "environment")
	if p.line > 0 {
		source += ": line " + strconv.Itoa(p.line)
	}
	return source + ": " + cmp.Or(p.variable, p.key, "the document")
}

func (p place) child(key string) place {
	if !bareKey.MatchString(key) {
		key = strconv.Quote(key)
	}
	if p.key != "" {
		p.key += "."
	}
	p.key += key
	p.line = cmp.Or(p.lines[p.key], p.line)
	return p
}

func (p place) item(i int) place {
	p.key += "[" + strconv.Itoa(i) + "]"
	p.line = cmp.Or(p.lines[p.key], p.line)
	return p
}

// onLine returns p with a line. It also records the line under p's key, for mistakes that are found after the file
// has been parsed.
func (p place) onLine(line int) place {
	p.line, p.lines[p.key] = line, line
	return p
}

// isSecret reports whether the value may be a secret, so that an error must not include text that could quote it.
func (p place) isSecret() bool { return p.variable != "" || secretKey.MatchString(fold(p.key)) }
