package exchange

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/flight/flight/net"
)

// ByPrefix finds a group's setting by the path of a request. The deepest prefix wins.
type ByPrefix[T any] struct {
	table  *net.Table // It is nil if no group with a prefix has the setting.
	values []T
	root   *T
}

// Find returns the setting for a URL. It leaves the prefix's parameters in m, so that the group's handler can read
// them.
func (b *ByPrefix[T]) Find(m *net.Match, u *url.URL) (value T, found bool) {
	if b.table != nil && b.table.Find(m, http.MethodGet, u) == net.Found {
		return b.values[m.Route()], true
	}
	if b.root != nil {
		return *b.root, true
	}
	return value, false
}

func (b *ByPrefix[T]) isEmpty() bool { return b.table == nil && b.root == nil }

// Add adds a group's setting. It must be called for deeper groups first. Of two with the same prefix, the first
// counts.
func (b *ByPrefix[T]) Add(options net.TableOptions, pattern *net.Pattern, value T) {
	if pattern.Path() == "/*" && pattern.Host() == "" && pattern.Scheme() == "" {
		b.root = cmp.Or(b.root, &value)
		return
	}
	b.AddMatched(options, pattern, value)
}

// AddMatched is like Add, but puts even the root prefix into the table, so that Find leaves the rest of the path
// in the match.
func (b *ByPrefix[T]) AddMatched(options net.TableOptions, pattern *net.Pattern, value T) {
	if b.table == nil {
		b.table = net.NewTable(options)
	}
	// An error is ignored here, because the group's routes have reported it.
	if _, err := b.table.Add(net.Route{Pattern: pattern, MayPass: true}); err == nil {
		b.values = append(b.values, value)
	}
}

// Depth counts the segments of a prefix.
func Depth(path string) int { return strings.Count(strings.TrimRight(path, "/"), "/") }
