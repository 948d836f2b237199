package static

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxRanges bounds the seeks, and the bytes of framing, that one request can ask for.
const maxRanges = 100

// unsatisfiable is a range that starts past the end of any content.
const unsatisfiable = "9223372036854775807-"

var rangeSpec = regexp.MustCompile(`^(\d*)[ \t]*-[ \t]*(\d*)$`)

// usableRange rewrites a Range header so that http.ServeContent answers it as RFC 9110 asks. It returns "" if
// the whole is to be sent instead: for another unit than bytes, or for more than most ranges.
func usableRange(asked string, most int) string {
	unit, list, _ := strings.Cut(asked, "=")
	if !strings.EqualFold(unit, "bytes") || strings.Count(list, ",") >= most {
		return ""
	}
	var specs []string
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if item == "" {
			continue
		}
		spec, isValid := usableSpec(item)
		if !isValid {
			return "bytes=" + unsatisfiable // Then the 416 has a Content-Range.
		}
		specs = append(specs, spec)
	}
	return "bytes=" + strings.Join(specs, ",")
}

// usableSpec rewrites one range, and reports whether it is valid. It works around two faults of http.ServeContent,
// which refuses very large numbers, and sends 206 for the last 0 bytes.
func usableSpec(spec string) (usable string, isValid bool) {
	found := rangeSpec.FindStringSubmatch(spec)
	if found == nil || found[1]+found[2] == "" {
		return "", false
	}
	first, last := position(found[1]), position(found[2])
	switch {
	case found[1] != "":
		return strconv.FormatInt(first, 10) + "-" + strconv.FormatInt(last, 10), first <= last
	case last == 0:
		return unsatisfiable, true
	}
	return "-" + strconv.FormatInt(last, 10), true
}

// position parses the digits of an offset. It returns the largest offset if there are none, or too many.
func position(digits string) int64 {
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return math.MaxInt64
	}
	return n
}
