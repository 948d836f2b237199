package engine

import (
	"testing"
	"time"
)

// These limits are too large or too slow to reach with requests; other tests set small ones.
func TestConfig_UnsetLimitsHaveDocumentedValues(t *testing.T) {
	c := Config{}.withDefaults()
	for name, value := range map[string]struct{ got, want int64 }{
		"UploadLimit":     {c.UploadLimit, 100 << 20},
		"UploadParts":     {int64(c.UploadParts), 1000},
		"HeaderTimeout":   {int64(c.HeaderTimeout), int64(10 * time.Second)},
		"StallTimeout":    {int64(c.StallTimeout), int64(60 * time.Second)},
		"ShutdownTimeout": {int64(c.ShutdownTimeout), int64(30 * time.Second)},
	} {
		if value.got != value.want {
			t.Errorf("%s is %d, want %d", name, value.got, value.want)
		}
	}
}
