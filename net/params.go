package net

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
)

// Params are the values from which a URL is built. A value is a string, a number, a bool or an
// [encoding.TextMarshaler]. The query and a wildcard also take slices of those. A nil value counts as left
// out.
//
// Keys that the route lacks become the query, sorted by name. These keys are special:
//   - "*" is the wildcard, and so holds the passed arguments of an action.
//   - "#" is the fragment.
//   - "_ext" is one of the route's extensions.
//   - "_host" is the whole host, for a route such as *.example.com.
type Params map[string]any

const fragmentName = "#"

// linkValues holds Params as text, grouped by the part of the URL in which they go.
type linkValues struct {
	path      map[string]string
	wildcard  []string // the wildcard's segments
	query     url.Values
	fragment  string
	extension string
	host      map[string]string
}

// classifyParams formats params, and assigns each one to its part of the URL.
func (p *Pattern) classifyParams(params Params) (linkValues, error) {
	values := linkValues{path: map[string]string{}, host: map[string]string{}, query: url.Values{}}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		texts, isList, err := scalar.Format(params[name])
		if err != nil {
			return values, fmt.Errorf("the value of %q %w", name, err)
		}
		joined, param := strings.Join(texts, "/"), p.param(name)
		switch {
		case param != nil && param.kind == wildcardToken:
			values.path[name] = joined
			values.wildcard = texts
			if !isList {
				values.wildcard = strings.Split(joined, "/")
			}
		case !p.Has(name) && !slices.Contains([]string{fragmentName, wildcardName, extensionName, hostName}, name):
			values.query[name] = texts
		case isList:
			return values, fmt.Errorf("%q takes one value, not a list", name)
		case name == fragmentName:
			values.fragment = joined
		case name == extensionName:
			values.extension = strings.TrimPrefix(joined, ".")
			if joined != "" && !slices.Contains(p.extensions, values.extension) {
				return values, fmt.Errorf("the route does not take the extension %q", joined)
			}
		case name == hostName && p.host == nil && joined != "":
			return values, fmt.Errorf("the route has no host pattern for %q", joined)
		case name == hostName || slices.Contains(p.HostParams(), name):
			if len(texts) > 0 {
				values.host[name] = joined
			}
		case name == wildcardName && joined != "":
			return values, fmt.Errorf("the route has no wildcard for the value %q", joined)
		default:
			values.path[name] = joined
		}
	}
	return values, nil
}
