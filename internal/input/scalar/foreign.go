package scalar

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Other languages write times and durations in formats of their own. This file parses those that are unambiguous.

// maxTimeLength bounds the texts on which the regular expressions run.
const maxTimeLength = 120

var (
	// isoTime matches ISO 8601 with an offset. The offset may lack its colon, and a query may have turned its + into a
	// space. The name of a zone may follow.
	isoTime = regexp.MustCompile(`(?i)^(\d{4})-?(\d\d)-?(\d\d)[T ](\d\d):?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?` +
		`(?: ?(?:Z|UTC|GMT)|(?: ?([+-])| )(\d\d)(?::?(\d\d))?)(?:\[[\w/+:-]+\]| [A-Z]{3,5})?$`)
	dotNetTime = regexp.MustCompile(`^/Date\((-?\d{1,14})(?:[+-]\d{4})?\)/$`)
	// mailLayouts are those of RFC 2822, and of a Date of JavaScript or Java that has been turned into a string.
	mailLayouts = []string{"Mon, 2 Jan 2006 15:04:05 -0700", "Mon, 2 Jan 2006 15:04:05 GMT", "Mon Jan 02 2006 15:04:05 GMT-0700", "Mon Jan 02 15:04:05 UTC 2006", "Mon Jan 02 15:04:05 GMT 2006"}
)

// parseForeignTime parses the variants of ISO 8601, .NET's /Date(0)/, and mailLayouts.
func parseForeignTime(text string) (time.Time, bool) {
	if len(text) > maxTimeLength || len(text) < len("/Date(0)/") {
		return time.Time{}, false
	}
	if m := isoTime.FindStringSubmatch(text); m != nil {
		offset := "Z"
		if m[8] != "" {
			offset = cmp.Or(m[7], "+") + m[8] + ":" + cmp.Or(m[9], "00")
		}
		moment, err := time.Parse(time.RFC3339, m[1]+"-"+m[2]+"-"+m[3]+"T"+m[4]+":"+m[5]+":"+cmp.Or(m[6], "00")+offset)
		return moment, err == nil
	}
	if m := dotNetTime.FindStringSubmatch(text); m != nil {
		millis, _ := strconv.ParseInt(m[1], 10, 64) // The pattern allows too few digits to overflow.
		return time.UnixMilli(millis).UTC(), true
	}
	text, _, _ = strings.Cut(text, " (")
	for _, layout := range mailLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, true
		}
	}
	return time.Time{}, false
}

var (
	// isoDuration has no months or years, whose length varies.
	isoDuration   = regexp.MustCompile(`^(-?)P(?:(\d{1,6})D)?(?:T(?:(\d{1,9})H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$`)
	unitLetter    = regexp.MustCompile(`[HMS]`)
	clockDuration = regexp.MustCompile(`^(-?)(?:(\d{1,6})(?:\.| | days?, ))?(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)
)

// toGoDuration rewrites Java's PT1H30M, .NET's 1.02:30:00 and Python's "1 day, 2:30:00" for time.ParseDuration. It
// returns "" for anything else.
func toGoDuration(text string) string {
	if len(text) > maxTimeLength {
		return ""
	}
	rest, isNegative := strings.CutPrefix(text, "PT-")
	if isNegative && strings.Count(rest, "-") == len(unitLetter.FindAllString(rest, -1))-1 {
		text = "-PT" + strings.ReplaceAll(rest, "-", "") // Java puts a sign on each part.
	}
	m := isoDuration.FindStringSubmatch(text)
	// Python's minus sign applies to the days alone, so that form is refused.
	if m == nil && (!strings.HasPrefix(text, "-") || !strings.Contains(text, " ")) {
		m = clockDuration.FindStringSubmatch(text)
	}
	if m == nil || cmp.Or(m[2:]...) == "" {
		return ""
	}
	days, _ := strconv.Atoi(m[2]) // An absent part counts as 0.
	hours, _ := strconv.Atoi(m[3])
	return m[1] + strconv.Itoa(24*days+hours) + "h" + cmp.Or(m[4], "0") + "m" + cmp.Or(m[5], "0") + "s"
}
