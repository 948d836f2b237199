package net

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
)

// Params are the values from which a URL is built: strings, numbers, bools, text marshalers,
// and for the query or a wildcard, slices of those. A nil value counts as left out.
// The key "*" is the wildcard, "#" the fragment, "_ext" the extension, and "_host" the whole host
// of a route such as *.example.com. Keys that the route lacks become the query.
type Params map[string]any

const fragmentName = "#"

// linkValues are Params as text, sorted by where they go.
type linkValues struct {
	path      map[string]string
	wildcard  []string // the wildcard's segments
	query     url.Values
	fragment  string
	extension string
	host      map[string]string
}

func (p *Pattern) sortParams(params Params) (linkValues, error) {
	values := linkValues{path: map[string]string{}, host: map[string]string{}, query: url.Values{}}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		texts, isList, err := scalar.Format(params[name])
		if err != nil {
			return values, fmt.Errorf("the value of %q %w", name, err)
		}
		joined, param := strings.Join(texts, "/"), p.param(name)
		switch {
		case param != nil && param.kind == wildcardToken:
			if values.path[name], values.wildcard = joined, texts; !isList {
				values.wildcard = strings.Split(joined, "/")
			}
		case !p.Has(name) && !slices.Contains([]string{fragmentName, wildcardName, extensionName, hostName}, name):
			values.query[name] = texts
		case isList:
			return values, fmt.Errorf("%q takes one value, not a list", name)
		case name == fragmentName:
			values.fragment = joined
		case name == extensionName:
			if values.extension = strings.TrimPrefix(joined, "."); joined != "" && !slices.Contains(p.extensions, values.extension) {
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
