// Package scalar converts between single Go values and the text that paths, forms and files hold.
//
// [ParserFor] chooses the parser of a type once, so that it can be reused for each value. [Format] goes the other way.
package scalar

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// Parser sets an addressable value from text. Its errors may be shown to the client. They complete a sentence that
// starts with the value's name, as "must be a whole number" does.
type Parser func(text string, into reflect.Value) error

var (
	timeType     = reflect.TypeFor[time.Time]()
	durationType = reflect.TypeFor[time.Duration]()
	unmarshaler  = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// ParserFor returns the parser for a string, number, bool, time, duration or encoding.TextUnmarshaler, or a pointer to
// one. For any other type it returns nil. A time without an offset is read in zone.
func ParserFor(t reflect.Type, zone *time.Location) Parser {
	switch {
	case t == timeType:
		return timeParser(zone)
	case t == durationType:
		return parseDuration
	case t.Kind() == reflect.Pointer:
		return pointerParser(t.Elem(), zone)
	case reflect.PointerTo(t).Implements(unmarshaler):
		return parseText
	case t.Kind() == reflect.String:
		return parseString
	case t.Kind() == reflect.Bool:
		return parseBool
	}
	switch zero := reflect.Zero(t); {
	case zero.CanInt():
		return parseInt
	case zero.CanUint():
		return parseUint
	case zero.CanFloat():
		return parseFloat
	}
	return nil
}

func pointerParser(element reflect.Type, zone *time.Location) Parser {
	if element.Kind() == reflect.Pointer {
		return nil
	}
	return ToPointer(element, ParserFor(element, zone))
}

// ToPointer turns the parser of a type into that of a pointer to it. It returns nil if parse is nil.
func ToPointer(element reflect.Type, parse Parser) Parser {
	if parse == nil {
		return nil
	}
	return func(text string, into reflect.Value) error {
		into.Set(reflect.New(element))
		return parse(text, into.Elem())
	}
}

func parseString(text string, into reflect.Value) error {
	into.SetString(text)
	return nil
}

func parseText(text string, into reflect.Value) error {
	if err := into.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)); err != nil {
		return fmt.Errorf("is not valid: %w", err)
	}
	return nil
}

func parseBool(text string, into reflect.Value) error {
	switch strings.ToLower(text) {
	case "true", "1", "on", "yes":
		into.SetBool(true)
	case "false", "0", "off", "no":
		into.SetBool(false)
	default:
		return errors.New("must be true or false")
	}
	return nil
}

func parseInt(text string, into reflect.Value) error {
	n, err := strconv.ParseInt(text, 10, into.Type().Bits())
	if errors.Is(err, strconv.ErrRange) {
		most := int64(math.MaxInt64) >> (64 - into.Type().Bits())
		return fmt.Errorf("is out of range: it must be from %d to %d", -most-1, most)
	}
	if err != nil {
		return errors.New("must be a whole number")
	}
	into.SetInt(n)
	return nil
}

func parseUint(text string, into reflect.Value) error {
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, into.Type().Bits())
	if errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("is out of range: it must be from 0 to %d", uint64(math.MaxUint64)>>(64-into.Type().Bits()))
	}
	if err != nil {
		return errors.New("must be a whole number, 0 or more")
	}
	into.SetUint(n)
	return nil
}

func parseFloat(text string, into reflect.Value) error {
	n, err := strconv.ParseFloat(text, into.Type().Bits())
	switch {
	case errors.Is(err, strconv.ErrRange):
		return errors.New("is out of range")
	case err != nil || strings.Trim(text, "0123456789+-.eE") != "": // ParseFloat also accepts NaN, Inf and hexadecimal.
		return errors.New("must be a number, with a point for decimals and no grouping, as in 1234.5")
	}
	into.SetFloat(n)
	return nil
}

// IsText reports whether a scalar's natural form is text, rather than a number or a bool.
func IsText(t reflect.Type) bool {
	return t.Kind() == reflect.String || t == durationType || reflect.PointerTo(t).Implements(unmarshaler)
}
