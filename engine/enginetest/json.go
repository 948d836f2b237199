package enginetest

import (
	"bytes"
	"encoding/json"
	"math/big"
	"strings"
)

// canonicalJSON returns v as JSON with sorted keys, no spaces and plain numbers, so that equal values have equal
// texts.
func canonicalJSON(v any) (string, error) {
	text, err := jsonText(v)
	if err != nil {
		return "", err
	}
	// Check the whole text first, because a Decoder would overlook what follows the value.
	if err := json.Unmarshal(text, new(json.RawMessage)); err != nil {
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

// withPlainNumbers rewrites each number in value as an exact decimal, so that 1.0 and 1e0 both become 1.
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
