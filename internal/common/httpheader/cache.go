package httpheader

import (
	"strconv"
	"strings"
	"time"
)

// MaxAge returns the Cache-Control directive for a lifetime.
func MaxAge(lifetime time.Duration) string {
	return "max-age=" + strconv.FormatInt(int64(lifetime/time.Second), 10)
}

// RestrictsCaching reports whether Cache-Control lines forbid reuse, or at least grant none.
func RestrictsCaching(lines []string) bool {
	grants := false
	for directive := range strings.SplitSeq(strings.ToLower(strings.Join(lines, ",")), ",") {
		switch name, value, _ := strings.Cut(strings.TrimSpace(directive), "="); name {
		case "no-store":
			return true
		case "no-cache":
			if value == "" { // With a value, it is only about some headers.
				return true
			}
		case "public", "immutable":
			grants = true
		case "max-age", "s-maxage", "stale-while-revalidate":
			grants = grants || strings.Trim(value, `"0`) != ""
		}
	}
	return !grants
}
