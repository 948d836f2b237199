package logging

import (
	"strconv"
	"time"

	"github.com/rs/zerolog"
)

// Milliseconds adds a time to the microsecond, as Float64 would format it, without the cost of a float's digits.
func Milliseconds(event *zerolog.Event, key string, took time.Duration) *zerolog.Event {
	micros := took.Microseconds()
	if micros < 0 || zerolog.FloatingPointPrecision != -1 {
		return event.Float64(key, float64(micros)/1000)
	}
	var buffer [24]byte
	text := strconv.AppendInt(buffer[:0], micros/1000, 10)
	if micros%1000 != 0 {
		text = append(text, '.')
	}
	for rest := micros % 1000; rest != 0; rest = rest % 100 * 10 {
		text = append(text, '0'+byte(rest/100))
	}
	return event.RawJSON(key, text)
}
