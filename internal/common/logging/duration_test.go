package logging

import (
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

func TestDuration_MillisecondsAreSpeltAsAFloat(t *testing.T) {
	for _, unit := range []time.Duration{time.Microsecond, 1234567 * time.Nanosecond, time.Minute} {
		for count := -3; count < 2100; count++ {
			var got, want strings.Builder
			ours, theirs, took := zerolog.New(&got), zerolog.New(&want), time.Duration(count)*unit
			Milliseconds(ours.Info(), "ms", took).Send()
			theirs.Info().Float64("ms", float64(took.Microseconds())/1000).Send()
			if got.String() != want.String() {
				t.Fatalf("got %s, want %s", &got, &want)
			}
		}
	}
}
