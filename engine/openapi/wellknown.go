package openapi

// This file recognises UUIDs, dates, decimals and nullable types by how they marshal a sample value, so that none
// of their libraries has to be linked. For example, a type whose zero value is written as "0001-01-01" is a date.

import (
	"encoding/json"
	"math/big"
	"reflect"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/output/jsonwriter"
)

var formatsByZero = map[string]string{
	`"00000000-0000-0000-0000-000000000000"`: "uuid", `"0001-01-01T00:00:00Z"`: "date-time", `"0001-01-01"`: "date", `"0000-00-00"`: "date",
}

// jsonOf returns the JSON of a value, or "" if it cannot be marshalled.
func jsonOf(v reflect.Value) string {
	var text []byte
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	_ = diag.Catch(func() (err error) { // A type may fail or even panic on a sample.
		text, err = json.Marshal(pointer.Interface())
		return err
	})
	return string(text)
}

// wellKnownScalar describes a type that marshals itself as a UUID, a date, a time or a decimal. It returns nil for
// any other type.
func wellKnownScalar(t reflect.Type) *schema {
	// A big.Rat is written as a fraction, such as 1/3.
	if !jsonwriter.MarshalsItself(t) || t == reflect.TypeFor[big.Rat]() {
		return nil
	}
	switch zero := jsonOf(reflect.Zero(t)); {
	case formatsByZero[zero] != "":
		return formatted("string", formatsByZero[zero])
	case t == reflect.TypeFor[big.Int]():
		return typed("integer")
	case zero == `"0"` && bind.IsDecimal(t):
		return formatted("string", "decimal")
	case zero == "0" && bind.IsDecimal(t):
		return typed("number")
	}
	return nil
}

// nullable describes a wrapper that is written as null or as its value, under the rules for that value. It returns
// nil for any other type.
func (cs *components) nullable(t reflect.Type, rules tags.Rules) *schema {
	sample, inner := bind.Wrapped(t)
	if !reflect.PointerTo(t).Implements(jsonMarshaler) {
		return nil
	}
	if inner == nil {
		return infiniteTime(t, rules)
	}
	switch filled := jsonOf(sample); {
	case filled == "":
		return nil
	case filled == `""` && inner.Kind() == reflect.String && !cs.isDecoded: // In an Optional, omitempty exempts "" too.
		return cs.output(inner, true, rules).orNullUnder(rules)
	case filled == jsonOf(reflect.Zero(inner)):
		return cs.pointedTo(inner, rules).orNullUnder(rules)
	case formatsByZero[filled] != "":
		return formatted("string", formatsByZero[filled]).orNullUnder(rules)
	}
	return nil
}

// infiniteTime describes a nullable time or date that can also be infinite, as those of pgx can. It returns nil
// for any other type.
func infiniteTime(t reflect.Type, rules tags.Rules) *schema {
	if t.Kind() != reflect.Struct || t.NumField() != 3 {
		return nil
	}
	sample := reflect.New(t).Elem()
	valid, sign := ownField(sample, "Valid"), ownField(sample, "InfinityModifier")
	if valid.Kind() != reflect.Bool || !sign.CanInt() || jsonOf(sample) != "null" {
		return nil
	}
	valid.SetBool(true)
	format := formatsByZero[jsonOf(sample)]
	if format == "" {
		return nil
	}
	// The two words are only mentioned in the description. If the schema offered them as
	// an alternative, generated clients would no longer use their time type.
	s := formatted("string", format)
	s.Description = `An endless time is "infinity" or "-infinity".`
	return s.orNullUnder(rules)
}

// ownField returns the named field of v, or the zero Value. It ignores the fields of embedded structs, which may
// be behind a nil pointer.
func ownField(v reflect.Value, name string) reflect.Value {
	if field, has := v.Type().FieldByName(name); has && len(field.Index) == 1 {
		return v.Field(field.Index[0])
	}
	return reflect.Value{}
}
