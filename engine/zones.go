package engine

import (
	"cmp"
	"net/http"

	"github.com/flight/flight/net"
)

// zones finds a group's setting by the path of a request. The deepest prefix wins.
type zones[T any] struct {
	table  *net.Table // nil if no group with a prefix has the setting
	values []T
	root   *T
}

// find leaves the prefix's parameters in the Context, so that the zone's handler can read them.
func (z *zones[T]) find(c *Context) (value T, found bool) {
	if z.table != nil && z.table.Find(&c.match, http.MethodGet, c.request.URL) == net.Found {
		return z.values[c.match.Route()], true
	}
	if z.root != nil {
		return *z.root, true
	}
	return value, false
}

// add must be called for deeper groups first. Of two with the same prefix, the first counts.
func (z *zones[T]) add(c *compiler, pattern *net.Pattern, value T) {
	if pattern.Path() == "/*" && pattern.Host() == "" && pattern.Scheme() == "" {
		z.root = cmp.Or(z.root, &value)
		return
	}
	z.addByTable(c, pattern, value)
}

// addByTable also has the root's zone searched for, for a value that needs the rest of the path.
func (z *zones[T]) addByTable(c *compiler, pattern *net.Pattern, value T) {
	if z.table == nil {
		z.table = net.NewTable(c.tableOptions())
	}
	if _, err := z.table.Add(net.Route{Pattern: pattern, MayPass: true}); err == nil { // else its routes have reported it
		z.values = append(z.values, value)
	}
}
