package engine

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/internal/scalar"
	"github.com/flight/flight/net"
)

// In the query format, /?r=post/view&id=100, a request names its target. It is rewritten to that
// route's own path and then matched like any other, so it passes the same checks and guards.

func (c *Context) isAtRoot() bool {
	return strings.TrimRight(c.request.URL.Path, "/") == c.program.basePath()
}

// rewriteQueryFormat reports false for a request that names a target which it cannot reach.
func (c *Context) rewriteQueryFormat() bool {
	key := c.program.config.RouteParam
	return key == "" || !c.isAtRoot() || c.Query(key) == "" || c.rewriteTo(c.Query(key))
}

// rewriteTo gives the request the path of the first of a target's routes that its query's values fit. It reports whether there is one.
func (c *Context) rewriteTo(target string) bool {
	routes, _ := c.program.routesFor(nil, nil, target)
	method, from := cmp.Or(corspolicy.Asked(c.request), c.request.Method), c.origin()
	routes = slices.Clone(routes)
	slices.SortStableFunc(routes, func(a, b *endpoint) int { return b.rankFor(method) - a.rankFor(method) })
	for _, end := range routes {
		if end.rule != nil && c.program.dry {
			continue
		}
		link, err := c.program.linkTo(c.Context(), end, c.queryValuesFor(end), from)
		if err == nil && isSameOrigin(link, from) && c.program.rival(c.Context(), end, method, link, from) == nil {
			rewritten := *c.request.URL
			rewritten.Path, rewritten.RawPath = link.Path, link.RawPath
			rewritten.RawQuery = c.queryWithout(end)
			c.SetContext(c.Context()) // for a copy: the caller's request stays as it was sent
			c.request.URL = &rewritten
			return true
		}
	}
	return false
}

// queryWithout drops what has moved into the path. A redirect would otherwise carry the target along, and come back to it.
func (c *Context) queryWithout(end *endpoint) string {
	pairs := slices.DeleteFunc(strings.Split(c.request.URL.RawQuery, "&"), func(pair string) bool {
		escaped, _, _ := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(escaped) // a name that cannot be decoded is none of these
		return name == c.program.config.RouteParam || name == "_ext" || end.pattern.Has(name)
	})
	return strings.Join(pairs, "&")
}

// rankFor is 1 if the route takes the method. The others stay in the running, to give 405.
func (end *endpoint) rankFor(method string) int {
	methods := end.info.Methods
	headAsGet := method == http.MethodHead && slices.Contains(methods, http.MethodGet)
	if len(methods) == 0 || slices.Contains(methods, method) || headAsGet {
		return 1
	}
	return 0
}

func (c *Context) queryValuesFor(end *endpoint) Params {
	params := Params{}
	for name, values := range c.request.URL.Query() {
		isForRule := end.rule != nil && name != c.program.config.RouteParam && !strings.HasPrefix(name, "_")
		if isForRule || end.pattern.Has(name) || name == "_ext" {
			params[name] = values[0]
		}
	}
	if rest, ok := params[splat].(string); ok && rest != "" {
		params[splat] = replaceEach(segmentDecoder, strings.Split(rest, "/"))
	}
	return params
}

// In the query, the wildcard is one value. These keep a slash inside a segment apart from those between segments.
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

// inQueryFormat rewrites a link that has been proved to lead to the route.
func (p *program) inQueryFormat(link *url.URL, target string, end *endpoint, params Params) (*url.URL, error) {
	key, query := p.config.RouteParam, url.Values{}
	if _, clashes := params[key]; clashes {
		return nil, fmt.Errorf("%q is Config.RouteParam, and cannot also be a value", key)
	}
	for name, value := range params {
		texts, isList, _ := scalar.Format(value) // building the link has checked it
		if name == splat {
			if !isList {
				texts = strings.Split(strings.Join(texts, ""), "/")
			}
			texts = replaceEach(segmentEncoder, texts)
		}
		if end.pattern.Has(name) {
			texts = slices.DeleteFunc([]string{strings.Join(texts, "/")}, func(text string) bool { return text == "" })
		}
		if name != "#" && name != "_host" && !slices.Contains(end.pattern.HostParams(), name) {
			query[name] = texts
		}
	}
	link.Path, link.RawPath = cmp.Or(p.base.Path, "/"), p.base.RawPath
	link.RawQuery = strings.TrimSuffix(url.QueryEscape(key)+"="+strings.ReplaceAll(url.QueryEscape(target), "%2F", "/")+"&"+query.Encode(), "&")
	return link, nil
}

func isSameOrigin(link *url.URL, origin net.Origin) bool {
	host := (&url.URL{Host: origin.Host}).Hostname()
	return (link.Scheme == "" || link.Scheme == origin.Scheme) && (link.Host == "" || strings.EqualFold(link.Host, strings.TrimSuffix(host, ".")))
}
