package idempotency

import (
	"net/http"
	"regexp"
	"strings"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/httpheader"
)

const maxKeyLength = 255

// The IETF draft writes a key as a string of RFC 9651: in quotes, with a backslash before a quote or a backslash.
var (
	quoted   = regexp.MustCompile(`^"((?:[^"\\]|\\["\\])*)"$`)
	unescape = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// readKey returns the request's key without quotes, or "" if the request has none and needs none.
func readKey(headers http.Header, isRequired bool) (string, error) {
	lines := headers[httpheader.IdempotencyKey]
	switch {
	case len(lines) == 0 && isRequired:
		return "", badKey("is required")
	case len(lines) == 0:
		return "", nil
	case len(lines) > 1:
		return "", badKey("must be sent only once")
	}
	key := strings.Trim(lines[0], " \t")
	if strings.HasPrefix(key, `"`) {
		parts := quoted.FindStringSubmatch(key)
		if parts == nil {
			return "", badKey("must be one text, with or without quotes")
		}
		key = unescape.Replace(parts[1])
	}
	switch {
	case key == "":
		return "", badKey("must not be empty")
	case len(key) > maxKeyLength:
		return "", badKey("must be at most 255 bytes long")
	}
	return key, nil
}

func badKey(message string) error {
	return &engine.HTTPError{
		Status: http.StatusBadRequest, Message: httpheader.IdempotencyKey + " " + message,
		Fields: []engine.FieldError{{Field: httpheader.IdempotencyKey, In: "header", Message: message}},
	}
}
