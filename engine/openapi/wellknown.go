package openapi

// UUIDs, dates, decimals and nullable types are known by how they write a sample, so that no library has to be linked.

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

// written returns the JSON of a value, or "" if it has none.
func written(v reflect.Value) string {
	var text []byte
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	_ = diag.Catch(func() (err error) { // a type may refuse a sample in any way
		text, err = json.Marshal(pointer.Interface())
		return err
	})
	return string(text)
}

// usualScalar describes a type that writes itself as a UUID, a date, a time or a decimal. For any other it gives nil.
func usualScalar(t reflect.Type) *schema {
	if !jsonwriter.MarshalsItself(t) || t == reflect.TypeFor[big.Rat]() { // which writes 1/3
		return nil
	}
	switch zero := written(reflect.Zero(t)); {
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

// nullable describes a wrapper that writes null or its value, under the rules for that value. For any other type it gives nil.
func (cs *components) nullable(t reflect.Type, rules tags.Rules) *schema {
	sample, inner := bind.Wrapped(t)
	if !reflect.PointerTo(t).Implements(jsonMarshaler) {
		return nil
	}
	if inner == nil {
		return endlessTime(t, rules)
	}
	switch filled := written(sample); {
	case filled == "":
		return nil
	case filled == `""` && inner.Kind() == reflect.String && !cs.isDecoded: // In an Optional, omitempty spares "" too.
		return cs.output(inner, true, rules).orNullUnder(rules)
	case filled == written(reflect.Zero(inner)):
		return cs.pointedTo(inner, rules).orNullUnder(rules)
	case formatsByZero[filled] != "":
		return formatted("string", formatsByZero[filled]).orNullUnder(rules)
	}
	return nil
}

// endlessTime describes a nullable time or date that has a sign for infinity, as pgx's do. For any other type it gives nil.
func endlessTime(t reflect.Type, rules tags.Rules) *schema {
	if t.Kind() != reflect.Struct || t.NumField() != 3 {
		return nil
	}
	sample := reflect.New(t).Elem()
	valid, sign := ownField(sample, "Valid"), ownField(sample, "InfinityModifier")
	if valid.Kind() != reflect.Bool || !sign.CanInt() || written(sample) != "null" {
		return nil
	}
	valid.SetBool(true)
	format := formatsByZero[written(sample)]
	if format == "" {
		return nil
	}
	// A choice between the format and the two words would take the time type from generated clients.
	s := formatted("string", format)
	s.Description = `An endless time is "infinity" or "-infinity".`
	return s.orNullUnder(rules)
}

// ownField passes over the fields of embedded structs, which may lie behind a nil pointer.
func ownField(v reflect.Value, name string) reflect.Value {
	if field, has := v.Type().FieldByName(name); has && len(field.Index) == 1 {
		return v.Field(field.Index[0])
	}
	return reflect.Value{}
}
