// Package xmlwriter writes Go values as XML documents with exactly one root.
package xmlwriter

import (
	"encoding/xml"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/dryrun"
)

// Marshal is xml.Marshal for a whole document. A slice becomes <items>, a map with string keys
// becomes <entries>, and a value whose type has no name that XML allows becomes <item>.
func Marshal(value any) ([]byte, error) {
	return xml.Marshal(element{reflect.ValueOf(value)})
}

// Check marshals a sample of t, and returns the error if encoding/xml refuses the type. It ignores the errors and
// panics of the type's own methods, which the made-up value may have caused.
func Check(t reflect.Type) error {
	err := diag.Catch(func() error {
		_, err := Marshal(dryrun.ToMarshal(t).Interface())
		return err
	})
	if err == nil || !strings.HasPrefix(err.Error(), "xml: ") {
		return nil
	}
	return err
}

// element marshals any value as exactly one XML element.
type element struct{ value reflect.Value }

func named(name string) xml.StartElement { return xml.StartElement{Name: xml.Name{Local: name}} }

func (e element) MarshalXML(encoder *xml.Encoder, _ xml.StartElement) error {
	v := e.value
	for (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && !v.IsNil() {
		v = v.Elem()
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		return encoder.EncodeElement("", named("item"))
	}
	_, marshals := reflect.TypeAssert[xml.Marshaler](e.value)
	switch name := v.Type().Name(); {
	case !marshals && (v.Kind() == reflect.Slice || v.Kind() == reflect.Array) && v.Type().Elem().Kind() != reflect.Uint8:
		return encoder.EncodeElement(struct{ Items []element }{items(v)}, named("items"))
	case !marshals && isStringMap(v):
		return encoder.EncodeElement(entries(v), named("entries"))
	case v.Kind() == reflect.Struct && v.FieldByName("XMLName").IsValid(), v.Type().PkgPath() != "" && !strings.Contains(name, "["):
		return encoder.Encode(e.value.Interface())
	}
	return encoder.EncodeElement(e.value.Interface(), named("item"))
}

func isStringMap(v reflect.Value) bool {
	return v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String
}

func items(list reflect.Value) []element {
	all := make([]element, list.Len())
	for i := range all {
		all[i] = element{list.Index(i)}
	}
	return all
}

type entryList struct {
	Entries []entry `xml:"entry"`
}

// entry is one entry of a map. The key is an attribute and not the element's name, since an attribute may hold any
// text.
type entry struct {
	Key   string `xml:"key,attr"`
	Value element
}

func entries(m reflect.Value) (list entryList) {
	values := map[string]reflect.Value{}
	for key, value := range m.Seq2() {
		values[key.String()] = value
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		list.Entries = append(list.Entries, entry{key, element{values[key]}})
	}
	return list
}
