package jsonwriter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"
)

// generator makes types, and values of them.
type generator struct {
	*rand.Rand
	texts []string
}

func pick[T any](g generator, from []T) T { return from[g.IntN(len(from))] }

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g generator) someType(depth int) reflect.Type {
	if depth <= 0 || g.oneIn(4) {
		switch {
		case g.oneIn(60):
			return pick(g, refusedTypes)
		case g.oneIn(3):
			return pick(g, namedTypes)
		}
		return pick(g, ordinaryTypes)
	}
	switch g.IntN(7) {
	case 0:
		return reflect.PointerTo(g.someType(depth - 1))
	case 1:
		return reflect.SliceOf(g.someType(depth - 1))
	case 2:
		return reflect.ArrayOf(g.IntN(3), g.someType(depth-1))
	case 3:
		return reflect.MapOf(pick(g, keyTypes), g.someType(depth-1))
	}
	return g.someStruct(depth - 1)
}

func (g generator) someStruct(depth int) reflect.Type {
	var fields []reflect.StructField
	for _, letter := range g.Perm(6)[:g.IntN(5)] {
		field, tag := reflect.StructField{Name: string(rune('A' + letter)), Type: g.someType(depth)}, pick(g, names)+pick(g, options)
		if g.oneIn(25) {
			tag = pick(g, oddTags)
		}
		if depth > 0 && g.oneIn(5) {
			field.Type, field.Anonymous = g.someStruct(depth-1), true
			if g.oneIn(2) {
				field.Type = reflect.PointerTo(field.Type)
			}
			if !g.oneIn(5) {
				tag = ""
			}
		}
		field.Tag = reflect.StructTag(fmt.Sprintf("json:%q", tag))
		fields = append(fields, field)
	}
	return reflect.StructOf(fields)
}

func (g generator) someValue(t reflect.Type, depth int) reflect.Value {
	v := reflect.New(t).Elem()
	g.fill(v, depth)
	return v
}

func (g generator) fill(v reflect.Value, depth int) {
	switch {
	case depth <= 0 || g.oneIn(6):
	case v.Kind() == reflect.Struct && v.Type() != reflect.TypeFor[time.Time]():
		for _, field := range v.Fields() {
			g.fill(field, depth-1)
		}
	case !v.CanSet():
	case v.Kind() == reflect.Struct:
		v.Set(reflect.ValueOf(g.someTime()))
	case v.CanInt():
		v.SetInt(int64(g.Uint64()) >> g.IntN(64))
	case v.CanUint():
		v.SetUint(g.Uint64() >> g.IntN(64))
	case v.CanFloat():
		v.SetFloat(g.someFloat())
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.String:
		v.SetString(g.someText())
	default:
		g.fillContainer(v, depth-1)
	}
}

func (g generator) fillContainer(v reflect.Value, depth int) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(g.someValue(t.Elem(), depth).Addr())
	case reflect.Slice, reflect.Array:
		if length := g.IntN(4); t.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(t, length, length))
		}
		for i := range v.Len() {
			g.fill(v.Index(i), depth)
		}
	case reflect.Map:
		g.fillMap(v, depth)
	case reflect.Interface:
		for range 20 {
			if inner := pick(g, []reflect.Type{g.someType(1), reflect.PointerTo(pick(g, namedTypes))}); inner.Implements(t) {
				v.Set(g.someValue(inner, depth))
				return
			}
		}
	}
}

// fillMap adds at most one key that is not UTF-8, since encoding/json has no order for two keys that are equal once
// their bad bytes are replaced.
func (g generator) fillMap(v reflect.Value, depth int) {
	v.Set(reflect.MakeMap(v.Type()))
	var usedKeys []string
	for range pick(g, []int{0, 1, 2, 3, 12}) {
		key := g.someValue(v.Type().Key(), 1)
		encoded := string([]rune(fmt.Sprint(key)))
		if key.CanUint() && key.Uint() >= 0x80 {
			encoded = "\ufffd"
		}
		if !slices.Contains(usedKeys, encoded) {
			usedKeys = append(usedKeys, encoded)
			v.SetMapIndex(key, g.someValue(v.Type().Elem(), depth))
		}
	}
}

func (g generator) someText() string {
	if g.oneIn(4) {
		return pick(g, g.texts) + pick(g, g.texts)
	}
	return pick(g, g.texts)
}

func (g generator) someFloat() float64 {
	switch {
	case g.oneIn(30):
		return pick(g, []float64{math.NaN(), math.Inf(1), math.Inf(-1)})
	case g.oneIn(3):
		return pick(g, []float64{math.Copysign(0, -1), 1, 0.1, 1e-6, 1e-7, 1e21, 1e20, math.MaxFloat32, 5e-324})
	}
	return g.NormFloat64() * math.Pow10(g.IntN(34)-10)
}

func (g generator) someTime() time.Time {
	moment := time.Unix(g.Int64N(1<<33), pick(g, []int64{0, 5e8, g.Int64N(1e9)}))
	if g.oneIn(20) {
		moment = moment.AddDate(pick(g, []int{-3000, -1900, 9000}), 0, 0)
	}
	if g.oneIn(2) {
		return moment.UTC()
	}
	return moment.In(time.FixedZone("", pick(g, []int{0, 3600, -12600, 59, -59, 86399, 86400})))
}
