package scalar

import (
	"errors"
	"fmt"
	"reflect"
	"time"
)

// The zoned layouts have an offset, and the last of them is XML Schema's date. The local layouts include those of
// HTML's datetime-local, date and month inputs. Go reads a fraction of a second after any layout with seconds.
var (
	zonedLayouts = []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02 15:04:05Z07:00", "Mon, 02 Jan 2006 15:04:05 GMT", "2006-01-02Z07:00"}
	localLayouts = []string{"2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04", time.DateOnly, "2006-01"}
)

func timeParser(zone *time.Location) Parser {
	return func(text string, into reflect.Value) error {
		moment, err := parseTime(text, zone)
		into.Set(reflect.ValueOf(moment))
		return err
	}
}

// parseTime parses a time in any accepted format. One without an offset is read in zone, and is refused if the clocks
// there skip it, as they do when daylight saving time starts.
func parseTime(text string, zone *time.Location) (time.Time, error) {
	for _, layout := range zonedLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, nil
		}
	}
	if moment, ok := parseForeignTime(text); ok {
		return moment, nil
	}
	for _, layout := range localLayouts {
		wall, err := time.Parse(layout, text)
		if err != nil {
			continue
		}
		moment, _ := time.ParseInLocation(layout, text, zone)
		if moment.Format(layout) != wall.Format(layout) {
			return time.Time{}, fmt.Errorf("is a time that the clocks skip in %s", zone)
		}
		return moment, nil
	}
	return time.Time{}, errors.New("must be a real date or time, as in 2024-02-29, 2024-02-29T15:04 or 2024-02-29T15:04:05Z")
}

func parseDuration(text string, into reflect.Value) error {
	duration, err := time.ParseDuration(text)
	if err != nil {
		duration, err = time.ParseDuration(toGoDuration(text))
	}
	if err != nil {
		return errors.New("must be a duration with a unit, as in 30s or 1h30m")
	}
	into.SetInt(int64(duration))
	return nil
}
