package links

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/net"
)

// In the query format, which Config.RouteParam turns on, a request names its target in the query, as in
// /?r=post/view&id=100. Its URL is rewritten to that route's own path, such as /posts/100, and then matched like
// any other, so that it passes the same checks and guards. A request for the root reaches Config.DefaultRoute in
// the same way.

// QueryTarget returns the target that a request names in the query format, or "".
func (ix *Index) QueryTarget(u *url.URL) string {
	if ix.RouteParam == "" || !ix.isRoot(u) {
		return ""
	}
	return httpheader.QueryValue(u.RawQuery, ix.RouteParam)
}

// RewriteToDefault rewrites a request for the root to the default route. It returns nil for any other path, or
// if there is no default route. It is meant for requests that match no route.
func (ix *Index) RewriteToDefault(r *http.Request, proxies net.Proxies) *url.URL {
	if ix.DefaultRoute == "" || !ix.isRoot(r.URL) {
		return nil
	}
	return ix.Rewrite(r, proxies, ix.DefaultRoute)
}

func (ix *Index) isRoot(u *url.URL) bool { return strings.TrimRight(u.Path, "/") == ix.BasePath() }

// Rewrite returns the request's URL with the path of a target. It uses the first of the target's routes that the
// query's values fit, preferring those that take the request's method. If none fits, it returns nil.
func (ix *Index) Rewrite(r *http.Request, proxies net.Proxies, target string) *url.URL {
	routes, _ := ix.Find(Scope{}, target)
	method, from := cmp.Or(corspolicy.PreflightMethod(r), r.Method), proxies.Client(r).Origin
	routes = slices.Clone(routes)
	slices.SortStableFunc(routes, func(a, b *Route) int { return b.rankFor(method) - a.rankFor(method) })
	for _, route := range routes {
		if route.Rule != nil && ix.skipsRules {
			continue
		}
		link, err := ix.LinkTo(r.Context(), route, ix.QueryValues(r.URL, route), from)
		if err == nil && isSameOrigin(link, from) && ix.shadowingRoute(r.Context(), route, method, link, from) == nil {
			rewritten := *r.URL
			rewritten.Path, rewritten.RawPath, rewritten.RawQuery = link.Path, link.RawPath, ix.queryWithout(r.URL, route)
			return &rewritten
		}
	}
	return nil
}

// queryWithout returns the query without the target and the values that have moved into the path. Otherwise a
// redirect route would pass the target on, and the client would come back to the same route.
func (ix *Index) queryWithout(u *url.URL, route *Route) string {
	pairs := slices.DeleteFunc(strings.Split(u.RawQuery, "&"), func(pair string) bool {
		escaped, _, _ := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(escaped) // A name that cannot be decoded is kept.
		return name == ix.RouteParam || name == "_ext" || route.Pattern.Has(name)
	})
	return strings.Join(pairs, "&")
}

// rankFor returns 1 if the route takes the method, and 0 otherwise. Routes of rank 0 are still tried, so that
// the client gets 405 rather than 404.
func (r *Route) rankFor(method string) int {
	methods := r.Info.Methods
	headAsGet := method == http.MethodHead && slices.Contains(methods, http.MethodGet)
	if len(methods) == 0 || slices.Contains(methods, method) || headAsGet {
		return 1
	}
	return 0
}

// QueryValues returns the values of a query that belong in a route's path.
func (ix *Index) QueryValues(u *url.URL, route *Route) net.Params {
	params := net.Params{}
	for name, values := range u.Query() {
		isForRule := route.Rule != nil && name != ix.RouteParam && !strings.HasPrefix(name, "_")
		if isForRule || route.Pattern.Has(name) || name == "_ext" {
			params[name] = values[0]
		}
	}
	if rest, ok := params[Wildcard].(string); ok && rest != "" {
		params[Wildcard] = replaceEach(segmentDecoder, strings.Split(rest, "/"))
	}
	return params
}

// In the query, the wildcard is a single value. These replacers escape a slash inside a segment, to tell it from
// the slashes between segments.
var (
	segmentEncoder = strings.NewReplacer("%", "%25", "/", "%2F")
	segmentDecoder = strings.NewReplacer("%25", "%", "%2F", "/")
)

func replaceEach(replacer *strings.Replacer, texts []string) (replaced []string) {
	for _, text := range texts {
		replaced = append(replaced, replacer.Replace(text))
	}
	return replaced
}

// inQueryFormat converts a link to the query format. The link must be one that LinkTo has built for the route.
func (ix *Index) inQueryFormat(link *url.URL, target string, to *Route, params net.Params) (*url.URL, error) {
	key, query := ix.RouteParam, url.Values{}
	if _, clashes := params[key]; clashes {
		return nil, fmt.Errorf("%q is Config.RouteParam, and cannot also be a value", key)
	}
	for name, value := range params {
		texts, isList, _ := scalar.Format(value) // LinkTo has already checked the value.
		if name == Wildcard {
			if !isList {
				texts = strings.Split(strings.Join(texts, ""), "/")
			}
			texts = replaceEach(segmentEncoder, texts)
		}
		if to.Pattern.Has(name) {
			texts = slices.DeleteFunc([]string{strings.Join(texts, "/")}, func(text string) bool { return text == "" })
		}
		if name != "#" && name != "_host" && !slices.Contains(to.Pattern.HostParams(), name) {
			query[name] = texts
		}
	}
	link.Path, link.RawPath = cmp.Or(ix.Base.Path, "/"), ix.Base.RawPath
	escapedTarget := strings.ReplaceAll(url.QueryEscape(target), "%2F", "/")
	link.RawQuery = strings.TrimSuffix(url.QueryEscape(key)+"="+escapedTarget+"&"+query.Encode(), "&")
	return link, nil
}
