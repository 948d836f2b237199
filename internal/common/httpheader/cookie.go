package httpheader

import (
	"iter"
	"net/http"
	"strings"
)

// Cookies returns the values of a request's cookies of one name. net/http drops one that holds a quote,
// a backslash or a letter beyond ASCII, though browsers send whatever a script has set.
func Cookies(header http.Header, name string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, line := range header["Cookie"] {
			for pair := range strings.SplitSeq(line, ";") {
				key, value, _ := strings.Cut(strings.Trim(pair, " \t"), "=")
				if len(value) > 1 && value[0] == '"' && strings.IndexByte(value[1:], '"') == len(value)-2 {
					value = value[1 : len(value)-1]
				}
				if strings.TrimRight(key, " \t") == name && name != "" && !yield(value) {
					return
				}
			}
		}
	}
}
