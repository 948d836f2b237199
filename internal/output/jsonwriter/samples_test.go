package jsonwriter

import (
	"database/sql"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"net"
	"net/netip"
	"reflect"
	"time"
)

// These are the types that reflect cannot make: those with names, methods or hidden fields.
type (
	jsonByValue   struct{ Text string }
	jsonByPointer struct{ Text string }
	textByValue   string
	textByPointer struct{ Text string }
	bothMethods   struct{ Text string }
	appending     struct{ Text string }
	onlyAppending int
	jsonMap       map[string]int
	textByte      uint8
	namedByte     uint8
	namedBytes    []byte
	namedString   string
	namedPointer  *jsonByPointer
	evenIsZero    int
	zeroByPointer struct{ N int }
	day           struct{ time.Time }
	otherTime     time.Time

	tree struct {
		Name     string `json:"name,omitempty"`
		Children []*tree
	}
	lists  []lists
	hidden struct {
		A, B int
		c    int
	}
	Base   struct{ A, C int }
	Left   struct{ Middle }
	Right  struct{ Middle }
	Middle struct {
		M int
		Base
	}
	diamond struct {
		Left
		*Right
	}
	embedsHidden struct {
		hidden
		*Base
		B string
	}
	namesHidden struct {
		hidden `json:"h"`
	}
	embedsHiddenPointer struct{ *hidden }
	embedsScalars       struct {
		namedString //nolint:unused // only reflection reads it
		time.Month
		fmt.Stringer
	}
	ambiguousMethods struct {
		jsonByValue
		*jsonByPointer
		N int
	}
	Chain struct {
		*Chain
		N int
	}
)

var errRefused = errors.New("refused")

// methodResult turns a string into a method's result, so that generated values reach every kind of result.
func methodResult(text string) ([]byte, error) {
	if text == "fail" {
		return nil, errRefused
	}
	return []byte(text), nil
}

func (m jsonByValue) MarshalJSON() ([]byte, error)    { return methodResult(m.Text) }
func (m *jsonByPointer) MarshalJSON() ([]byte, error) { return methodResult(m.Text) }
func (m textByValue) MarshalText() ([]byte, error)    { return methodResult(string(m)) }
func (m *textByPointer) MarshalText() ([]byte, error) { return methodResult(m.Text) }
func (m *bothMethods) MarshalJSON() ([]byte, error)   { return json.Marshal("json " + m.Text) }
func (m bothMethods) MarshalText() ([]byte, error)    { return methodResult(m.Text) }
func (m appending) MarshalText() ([]byte, error)      { return methodResult(m.Text) }
func (m jsonMap) MarshalJSON() ([]byte, error)        { return json.Marshal(len(m)) }
func (m textByte) MarshalText() ([]byte, error)       { return []byte{byte(m)}, nil }
func (n evenIsZero) IsZero() bool                     { return n%2 == 0 }
func (z *zeroByPointer) IsZero() bool                 { return z.N < 0 }

func (m appending) AppendText(dst []byte) ([]byte, error) {
	_, err := methodResult(m.Text)
	return append(dst, "appended"...), err
}

func (n *onlyAppending) AppendText(dst []byte) ([]byte, error) { return fmt.Append(dst, *n), nil }

func typesOf(values ...any) (types []reflect.Type) {
	for _, value := range values {
		types = append(types, reflect.TypeOf(value))
	}
	return types
}

var (
	ordinaryTypes = append(typesOf(false, 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0),
		uint64(0), uintptr(0), float32(0), 0.0, "", "", []byte{}, time.Time{}), reflect.TypeFor[any]())
	namedTypes = append(typesOf(jsonByValue{}, jsonByPointer{}, textByValue(""), textByPointer{}, bothMethods{}, appending{},
		onlyAppending(0), jsonMap{}, textByte(0), namedByte(0), namedBytes{}, namedString(""), namedPointer(nil), evenIsZero(0),
		zeroByPointer{}, day{}, otherTime{}, tree{}, lists{}, hidden{c: 1}, diamond{}, embedsHidden{}, namesHidden{},
		embedsHiddenPointer{}, embedsScalars{}, ambiguousMethods{}, Chain{}, json.Number(""), json.RawMessage{}, time.Second,
		time.May, sql.NullTime{}, netip.Addr{}, net.IP{}, big.Int{}),
		reflect.TypeFor[json.Marshaler](), reflect.TypeFor[encoding.TextMarshaler](), reflect.TypeFor[zeroer](), reflect.TypeFor[error]())
	refusedTypes = typesOf(func() {}, make(chan int), 1i)
	keyTypes     = typesOf("", "", "", "", namedString(""), textByValue(""), 0, uint8(0), textByte(0), json.Number(""), false)

	texts = []string{
		"", "plain", "two words", "fail", "null", "true", "12", "-0.5e3", "01", `"a"`, `"a b"`, `"`, `""`, `"a"b"`, `"<"`, `"é"`,
		`"\u0041"`, `[1,2]`, `[1, 2]`, " 1", `{"a":1,"a":2}`, "{\n}", "[", "<&>", "\\\"/", "\x00\b\f\n\r\t\x1f\x7f", "é€😀", "\u2028\u2029",
		"\ufffd", "\ufffd\xff", "a\xffb", "\xe2\x80", "\xed\xa0\x80", "\"\xff\"", "\uffff", "\U00010000",
	}
	names   = []string{"", "", "", "a", "b", "A", "B", "a_b", "a-b", "$ref", "@id", "1a", "a.b:c/d"}
	options = []string{"", "", "", ",omitempty", ",omitzero", ",omitempty,omitzero", ",string", ",string,omitempty", ",omitzero,string", ",string,string"}
	oddTags = []string{"-", "-,", ",", "a b", "é", "<a>", `a\b`, "'a,b'", ",inline", ",embed", ",unknown", ",format:hex", ",case:ignore", ",omitEmpty", "a, omitempty"}
)
