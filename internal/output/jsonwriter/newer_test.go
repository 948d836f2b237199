//go:build go1.27

package jsonwriter

import "encoding/json/jsontext"

type (
	streaming          struct{ Text string }
	streamingByPointer struct{ jsonByValue }
)

func (s streaming) MarshalJSONTo(e *jsontext.Encoder) error {
	text, err := methodResult(s.Text)
	if err != nil {
		return err
	}
	return e.WriteToken(jsontext.String(string(text)))
}

func (*streamingByPointer) MarshalJSONTo(e *jsontext.Encoder) error {
	return e.WriteToken(jsontext.True)
}

func init() {
	namedTypes = append(namedTypes, typesOf(streaming{}, streamingByPointer{}, jsontext.Value{})...)
}
