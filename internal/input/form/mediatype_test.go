package form

import (
	"maps"
	"mime"
	"testing"
)

func TestParseMediaType_UsualHeaders(t *testing.T) {
	for _, header := range []string{"application/json", "application/json; charset=utf-8"} {
		wantType, wantParameters, err := mime.ParseMediaType(header)
		mediaType, parameters := ParseMediaType(header)
		if err != nil || mediaType != wantType || !maps.Equal(parameters, wantParameters) {
			t.Errorf("%s: got %q and %v, but mime returns %q, %v and %v", header, mediaType, parameters, wantType, wantParameters, err)
		}
	}
}
