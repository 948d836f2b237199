package config

import (
	"regexp"
	"strconv"
)

// place is where a value was written: at a key of a file, or in a variable.
type place struct{ file, key, variable string }

var (
	bareKey   = regexp.MustCompile(`^[\pL\pN_-]+$`)
	secretKey = regexp.MustCompile(`secret|pass|pwd|token|key|credential|auth|private|salt|pepper|sign|cert|dsn|url|uri|conn|pin\b`)
)

func (p place) String() string {
	if p.variable != "" {
		return "environment: " + p.variable
	}
	return p.file + ": " + p.key
}

func (p place) child(key string) place {
	if !bareKey.MatchString(key) {
		key = strconv.Quote(key)
	}
	if p.key != "" {
		p.key += "."
	}
	p.key += key
	return p
}

func (p place) item(i int) place {
	p.key += "[" + strconv.Itoa(i) + "]"
	return p
}

// isSecret reports whether an error must leave out words that may quote the value.
func (p place) isSecret() bool { return p.variable != "" || secretKey.MatchString(fold(p.key)) }
