package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/flight/flight/internal/input/scalar"
)

// parserFor returns the parser of a type that is written as a single value, and nil for any other type. Of the
// parsers' errors, only those of a TextUnmarshaler can quote the value, and only those wrap a cause.
func parserFor(t reflect.Type) scalar.Parser {
	switch {
	case t == reflect.TypeFor[*time.Location]():
		return parseLocation
	case t == reflect.TypeFor[time.Duration]():
		return parseDuration
	case t.Kind() == reflect.Pointer:
		return pointerParser(t)
	case scalar.IsText(t): // Its own UnmarshalText comes before the cases below.
	case t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]():
		return parseBytes
	case reflect.Zero(t).CanInt(), reflect.Zero(t).CanUint():
		return parseSize
	}
	return scalar.ParserFor(t, time.UTC)
}

func pointerParser(t reflect.Type) scalar.Parser {
	if t.Elem().Kind() == reflect.Pointer {
		return nil
	}
	return scalar.ToPointer(t.Elem(), parserFor(t.Elem()))
}

func (l *loader) assignSingle(into reflect.Value, parse scalar.Parser, value any, at place) {
	text, err := textFor(into.Type(), value)
	fresh := reflect.New(into.Type()).Elem()
	if err == nil {
		err = parse(text, fresh)
	}
	switch {
	case err == nil:
		l.set(into, fresh)
	case errors.Unwrap(err) != nil && at.isSecret():
		l.fail(at, "is not a valid %s", into.Type())
	default:
		l.fail(at, "%w", err)
	}
}

// textFor returns a single value as the text that the parser of t reads.
func textFor(t reflect.Type, value any) (string, error) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	isVerbatim := t.Kind() == reflect.String || t.Kind() == reflect.Slice && !scalar.IsText(t)
	switch value := value.(type) {
	case table, []any:
		return "", errors.New("must be a single value, not a list or a table")
	case unquoted:
		return value.textFor(t)
	case string:
		if isVerbatim {
			return value, nil
		}
		return strings.TrimSpace(value), nil
	}
	if isVerbatim {
		return "", errors.New("must be text in quotes") // Otherwise 1.10 would become "1.1".
	}
	return textOf(value), nil
}

// inexact is where a float64 starts to round whole numbers.
const inexact = 1 << 53

// textOf formats a number, a bool or a time from a file as text.
func textOf(value any) string {
	switch value := value.(type) {
	case time.Time:
		return value.Format(time.RFC3339Nano)
	case float64:
		if math.Abs(value) >= inexact {
			// It may have been rounded, so use a form that no integer field accepts.
			return strconv.FormatFloat(value, 'e', -1, 64)
		}
		return strconv.FormatFloat(value, 'f', -1, 64)
	case json.Number:
		if whole, fraction, _ := strings.Cut(value.String(), "."); strings.Trim(fraction, "0") == "" && integerPattern.MatchString(whole) {
			return whole
		}
		if n, err := value.Float64(); err == nil {
			return textOf(n) // This makes 1e6 a whole number, as it is in TOML.
		}
	}
	return fmt.Sprint(value)
}

func parseBytes(text string, into reflect.Value) error {
	into.SetBytes([]byte(text))
	return nil
}

func parseLocation(text string, into reflect.Value) error {
	zone, err := time.LoadLocation(text)
	if err != nil {
		return errors.New("must name a time zone that this system knows, as in Europe/Paris or UTC")
	}
	into.Set(reflect.ValueOf(zone))
	return nil
}
