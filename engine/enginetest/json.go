package enginetest

import (
	"bytes"
	"encoding/json"
	"math/big"
	"strings"
)

// canonicalJSON returns all JSON that means the same one text.
func canonicalJSON(v any) (string, error) {
	text, err := jsonText(v)
	if err != nil {
		return "", err
	}
	if err := json.Unmarshal(text, new(json.RawMessage)); err != nil { // a Decoder would overlook what follows the value
		return "", err
	}
	var value any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return "", err
	}
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err = encoder.Encode(withPlainNumbers(value))
	return strings.TrimSpace(out.String()), err
}

func withPlainNumbers(value any) any {
	switch value := value.(type) {
	case map[string]any:
		for name, entry := range value {
			value[name] = withPlainNumbers(entry)
		}
	case []any:
		for i, item := range value {
			value[i] = withPlainNumbers(item)
		}
	case json.Number:
		if exact, ok := new(big.Rat).SetString(value.String()); ok {
			digits, _ := exact.FloatPrec()
			return json.Number(exact.FloatString(digits))
		}
	}
	return value
}
