package bind

import (
	"strconv"
	"strings"
	"time"
)

// asInteger rewrites 5.0 and 1.0E7, as Python and Java write them, as integers. It returns any other number unchanged.
func asInteger(number string) string {
	if !strings.ContainsFunc(number, func(c rune) bool { return c < '0' || c > '9' }) {
		return number
	}
	digits, power := number, 0
	if at := strings.IndexAny(number, "eE"); at >= 0 {
		var err error
		power, err = strconv.Atoi(number[at+1:])
		if err != nil || power < 0 || power > 30 {
			return number
		}
		digits = number[:at]
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	fraction = strings.TrimRight(fraction, "0")
	if len(fraction) > power {
		return number
	}
	return whole + fraction + strings.Repeat("0", power-len(fraction))
}

// isNanoseconds reports whether a number can be taken for a duration in nanoseconds, as Go writes one. A small number
// other than 0 more likely means seconds or milliseconds.
func isNanoseconds(number string) bool {
	n, err := strconv.ParseInt(number, 10, 64)
	return err == nil && (n == 0 || max(n, -n) >= int64(smallestDuration))
}

const smallestDuration = time.Millisecond
