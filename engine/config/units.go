package config

import (
	"errors"
	"math/big"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/flight/flight/internal/input/scalar"
)

const (
	decimal = `(\d+(?:\.\d+)?|\.\d+)`
	space   = `[\s\p{Zs}]*`
	term    = decimal + space + `(ns|us|µs|μs|ms|s|m|h|d)` + space
)

var (
	sizePattern     = regexp.MustCompile(`^([+-]?)` + decimal + space + `(?:b|([kmgtp])(i?)b?)$`)
	integerPattern  = regexp.MustCompile(`^[+-]?\d+$`)
	durationPattern = regexp.MustCompile(`^(?:0|[+-]?(?:` + term + `)+)$`)
	termPattern     = regexp.MustCompile(term)

	timeUnits = map[string]time.Duration{
		"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
		"ms": time.Millisecond, "s": time.Second, "m": time.Minute, "h": time.Hour, "d": 24 * time.Hour,
	}
)

func parseSize(text string, into reflect.Value) error {
	if parts := sizePattern.FindStringSubmatch(strings.ToLower(text)); parts != nil {
		size := times(parts[1]+parts[2], sizeUnit(parts[3], parts[4] != ""))
		if !size.IsInt() {
			return errors.New("must come to a whole number of bytes")
		}
		text = size.Num().String()
	}
	if !integerPattern.MatchString(text) {
		return errors.New("must be a whole number without grouping, or a size such as 10MB or 1.5GiB")
	}
	return scalar.ParserFor(into.Type(), nil)(text, into)
}

func sizeUnit(letter string, isBinary bool) int64 {
	unit, step := int64(1), int64(1000)
	if isBinary {
		step = 1024
	}
	for range strings.Index(" kmgtp", letter) {
		unit *= step
	}
	return unit
}

func parseDuration(text string, into reflect.Value) error {
	if !durationPattern.MatchString(text) {
		return errors.New("must be a duration with a unit (ms, s, m, h or d), as in 30s, 1h30m or 7d")
	}
	sum := new(big.Rat)
	for _, parts := range termPattern.FindAllStringSubmatch(text, -1) {
		sum.Add(sum, times(parts[1], int64(timeUnits[parts[2]])))
	}
	if strings.HasPrefix(text, "-") {
		sum.Neg(sum)
	}
	nanoseconds := new(big.Int).Quo(sum.Num(), sum.Denom())
	if !nanoseconds.IsInt64() {
		return errors.New("is out of range: it must be under 292 years")
	}
	into.SetInt(nanoseconds.Int64())
	return nil
}

// times returns the product of a decimal number and a unit, without rounding or overflow.
func times(number string, unit int64) *big.Rat {
	product := new(big.Rat)
	product.SetString(number) // A pattern has checked the number.
	return product.Mul(product, big.NewRat(unit, 1))
}
