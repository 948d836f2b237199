package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/flight/flight/net"
)

// Params are the values from which a URL is built. See [net.Params].
type Params = net.Params

// URL builds the URL of a target: a route's alias, or an action such as "post/view", for the first
// of its routes that the values fit. Values are escaped and checked against their constraints, and
// optional groups are left out when they can be. It is an error if a value is missing, or if the
// URL would not lead back to the route with the same values. A URL to another host is absolute.
func (e *Engine) URL(target string, params ...Params) (string, error) {
	return e.current().relativeURL(nil, target, params)
}

// AbsoluteURL is URL on Config.BaseURL, or on the route's own host.
func (e *Engine) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return e.current().absoluteURL(nil, target, params)
}

// URL is [Engine.URL] that also fills required and persistent parameters from the current request.
// The target "" is the current route. A name is looked for in the current controller, group and module first.
func (c *Context) URL(target string, params ...Params) (string, error) {
	return c.program.relativeURL(c, target, params)
}

// AbsoluteURL is [Context.URL] on Config.BaseURL, or on the route's own host. Of the request's Host
// header it takes only what the route's host pattern has checked.
func (c *Context) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return c.program.absoluteURL(c, target, params)
}

// URLFilter adds a function that sees every URL before it is built. It may change the values, and
// returns the target, or another. Filters run in order. Outside a request, c is nil.
func (e *Engine) URLFilter(filter func(c *Context, target string, params Params) string) {
	if source := e.registration.change(); filter == nil {
		e.registration.mistake(nilFunction("URLFilter").At(source))
		return
	}
	e.registry.urlFilters = append(e.registry.urlFilters, filter)
}

// In this file, c is nil outside a request.

func (p *program) relativeURL(c *Context, target string, given []Params) (string, error) {
	link, err := p.buildURL(c, target, given, false)
	if err != nil {
		return "", err
	}
	return p.finishLink(c, link).String(), nil
}

func (p *program) absoluteURL(c *Context, target string, given []Params) (*url.URL, error) {
	link, err := p.buildURL(c, target, given, true)
	if err != nil {
		return nil, err
	}
	if link = p.makeAbsolute(c, withMountPrefix(c, link)); link.Host == "" {
		return nil, errors.New("an absolute URL needs a scheme and a host in Config.BaseURL")
	}
	return link, nil
}

// buildURL gives a link that has a scheme or a host only if its route asks for one.
func (p *program) buildURL(c *Context, target string, given []Params, absolute bool) (*url.URL, error) {
	params := Params{}
	for _, more := range given {
		maps.Copy(params, more)
	}
	for _, filter := range p.urlFilters {
		target = filter(c, target, params)
	}
	routes, name := p.routesFrom(c, target)
	if len(routes) == 0 {
		return nil, p.unknownTarget(target)
	}
	var first error
	for _, end := range routes {
		link, err := p.urlOf(c, end, name, maps.Clone(params), absolute)
		if err == nil {
			return link, nil
		}
		first = cmp.Or(first, fmt.Errorf("no URL for %q (%s): %w", target, end.label, err))
	}
	return nil, first
}

func (p *program) urlOf(c *Context, end *endpoint, name string, params Params, absolute bool) (*url.URL, error) {
	ctx, from := context.Background(), net.Origin{Scheme: p.base.Scheme, Host: p.base.Host}
	if c != nil {
		c.carryOver(params, end)
		if ctx = c.Context(); !absolute || end.pattern.Host() != "" {
			from = c.origin()
		}
	}
	link, err := p.linkTo(ctx, end, params, from)
	switch {
	case err != nil:
		return nil, err
	case c != nil && link.Host == "" && p.base.Host == "" && !isSameOrigin(link, from):
		return nil, fmt.Errorf("a link to %s needs a host in Config.BaseURL", link.Scheme)
	case p.config.RouteParam != "" && name != "":
		return p.inQueryFormat(link, name, end, params)
	}
	return link, nil
}

func (p *program) linkTo(ctx context.Context, end *endpoint, params Params, from net.Origin) (link *url.URL, err error) {
	if end.rule != nil {
		link, err = p.ruleURL(ctx, end, params, from)
	} else {
		link, err = p.table.URL(end.index, params, from)
	}
	if err != nil || !p.hasRules {
		return link, err
	}
	// The table cannot know what a rule will take.
	if other := p.rival(ctx, end, cmp.Or(slices.Concat(end.info.Methods, []string{http.MethodGet})...), link, from); other != nil && other.rule != nil {
		return nil, fmt.Errorf("the earlier rule %s (%s) takes %s", other.info.Rule, other.info.Source, link.Path)
	}
	return link, nil
}

// rival gives the route that would answer a link in end's place, or nil.
func (p *program) rival(ctx context.Context, end *endpoint, method string, link *url.URL, from net.Origin) *endpoint {
	var m net.Match
	origin := net.Origin{Scheme: cmp.Or(link.Scheme, from.Scheme), Host: cmp.Or(link.Host, from.Host)}
	probe := (&http.Request{Method: method, URL: link, Host: origin.Host, Header: http.Header{}}).WithContext(ctx)
	m.From(origin)
	for outcome := p.table.Find(&m, method, link); outcome == net.Found && m.Route() != end.index; outcome = p.table.Skip(&m) {
		other := p.endpoints[m.Route()]
		if other.rule == nil && !other.action.mayPass {
			return other
		}
		if other.rule != nil && !p.dry {
			if params, err := other.parseByRule(probe, &m); err != nil || params != nil {
				return other
			}
		}
	}
	return nil
}

// carryOver fills in the current request's values for what a route requires or keeps, and params lack.
func (c *Context) carryOver(params Params, to *endpoint) {
	names := slices.Concat(to.pattern.Required(), to.pattern.HostParams(), to.info.Persist, c.endpoint.info.Persist)
	if to == c.endpoint {
		names = slices.Concat(names, []string{splat}, slices.Collect(maps.Keys(c.ruleParams)))
	}
	for _, name := range names {
		if _, given := params[name]; !given && c.Param(name) != "" && (to.pattern.Has(name) || to == c.endpoint) {
			if params[name] = c.Param(name); name == splat {
				params[name] = c.match.Segments() // a list keeps %2F apart from a slash
			}
		}
	}
}
