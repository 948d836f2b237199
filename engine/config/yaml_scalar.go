package config

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/flight/flight/internal/input/scalar"
)

// unquoted is a YAML value without quotes, as it was written. Its field decides its type, so "no" can be a country
// and 1.10 a version.
type unquoted string

var (
	leadingZero = regexp.MustCompile(`^[+-]?0[\d_]+$`)
	yamlRadix   = regexp.MustCompile(`^[+-]?0(?:x[[:xdigit:]_]+|o[0-7_]+|b[01_]+)$`)
	yamlNumber  = regexp.MustCompile(`^[+-]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$`)
	yamlSwitch  = regexp.MustCompile(`^(?i:yes|no|on|off)$`)
	// yamlTime matches the forms of a timestamp that RFC 3339 lacks, such as "2001-12-14 21:59:43.10 -5".
	yamlTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:[Tt]| +)(\d\d:\d\d:\d\d(?:\.\d+)?) *(?:(Z)|([+-])(\d\d?)(:\d\d)?)$`)

	yamlWords = map[string]any{
		"true": true, "false": false, ".inf": math.Inf(1), "+.inf": math.Inf(1), "-.inf": math.Inf(-1), ".nan": math.NaN(),
	}
)

func (u unquoted) textFor(t reflect.Type) (string, error) {
	switch {
	case t == reflect.TypeFor[time.Time]():
		return u.timestamp(), nil
	case scalar.IsText(t), t.Kind() == reflect.Slice:
		return string(u), nil
	case t.Kind() != reflect.Bool && leadingZero.MatchString(string(u)):
		return "", errors.New("has a leading zero, which some read as octal: drop it, or write 0o for octal")
	}
	return textOf(u.guess()), nil
}

// guess returns the value with the type that its text suggests, for when no field decides. It follows YAML 1.2,
// but keeps 010 as text, and treats dates as TOML's are treated.
func (u unquoted) guess() any {
	text := string(u)
	if word, ok := yamlWords[strings.ToLower(text)]; ok {
		return word
	}
	if moment, err := time.Parse(time.RFC3339, u.timestamp()); err == nil {
		return moment
	}
	if yamlRadix.MatchString(text) {
		if whole, ok := new(big.Int).SetString(text, 0); ok {
			return json.Number(whole.String())
		}
	}
	if yamlNumber.MatchString(text) && !leadingZero.MatchString(text) {
		return json.Number(strings.ReplaceAll(text, "_", ""))
	}
	return text
}

// timestamp converts a YAML timestamp to RFC 3339. It returns any other text unchanged.
func (u unquoted) timestamp() string {
	parts := yamlTime.FindStringSubmatch(string(u))
	if parts == nil {
		return string(u)
	}
	zone := parts[3]
	if zone == "" {
		zone = parts[4] + strings.Repeat("0", 2-len(parts[5])) + parts[5] + cmp.Or(parts[6], ":00")
	}
	return parts[1] + "T" + parts[2] + zone
}

// isUnquotedFor reports whether value is unquoted, and the kind of the default in an any decides what it means.
// That is so for "no" over a bool, and for 1.10 over a string.
func isUnquotedFor(held reflect.Kind, value any) bool {
	word, ok := value.(unquoted)
	return ok && (held == reflect.String || held == reflect.Bool && yamlSwitch.MatchString(string(word)))
}
