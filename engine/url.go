package engine

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// Params are the values from which a URL is built. See [net.Params].
type Params = net.Params

// URL builds the URL of the route with that alias. Values are escaped and checked against their
// constraints, and optional groups are left out when they can be. It is an error if a value is
// missing, or if the URL would not lead back to the route with the same values.
func (e *Engine) URL(alias string, params ...Params) (string, error) {
	return asText(e.current().buildURL(nil, alias, params))
}

// AbsoluteURL is URL on Config.BaseURL.
func (e *Engine) AbsoluteURL(alias string, params ...Params) (*url.URL, error) {
	p := e.current()
	return p.absolute(p.buildURL(nil, alias, params))
}

// URL is [Engine.URL] that also fills required parameters from the current request.
// The alias "" is the current route.
func (c *Context) URL(alias string, params ...Params) (string, error) {
	return asText(c.program.buildURL(c, alias, params))
}

// AbsoluteURL is [Context.URL] on Config.BaseURL. It never trusts the request's Host header.
func (c *Context) AbsoluteURL(alias string, params ...Params) (*url.URL, error) {
	return c.program.absolute(c.program.buildURL(c, alias, params))
}

func asText(link *url.URL, err error) (string, error) {
	if err != nil {
		return "", err
	}
	return link.String(), nil
}

// buildURL works outside a request too, where c is nil.
func (p *program) buildURL(c *Context, alias string, given []Params) (*url.URL, error) {
	end := p.aliases[alias]
	if alias == "" && c != nil && c.endpoint.route != nil && c.endpoint.route.router.static == nil {
		end = c.endpoint
	}
	if end == nil {
		return nil, p.unknownAlias(alias)
	}
	params := Params{}
	for _, more := range given {
		maps.Copy(params, more)
	}
	if c != nil {
		c.carryOver(params, end)
	}
	link, err := p.table.URL(end.index, params)
	if err != nil {
		return nil, fmt.Errorf("no URL for %q (%s): %w", alias, end.label, err)
	}
	return link, nil
}

// carryOver fills in the current request's values for what a route requires and params lack.
func (c *Context) carryOver(params Params, to *endpoint) {
	names := to.pattern.Required()
	if to == c.endpoint {
		names = append(names, splat)
	}
	for _, name := range names {
		if _, given := params[name]; !given && c.Param(name) != "" {
			params[name] = c.Param(name)
		}
	}
}

// checkTarget reports whether some URL can be built for an alias.
func (p *program) checkTarget(alias string) error {
	if alias == "" || p.aliases[alias] != nil {
		return nil
	}
	return p.unknownAlias(alias)
}

func (p *program) unknownAlias(alias string) error {
	if nearest, ok := diag.Nearest(alias, slices.Collect(maps.Keys(p.aliases))); ok && alias != "" {
		return fmt.Errorf("no route has the alias %q; did you mean %q?", alias, nearest)
	}
	return fmt.Errorf("no route has the alias %q", alias)
}

func (p *program) absolute(link *url.URL, err error) (*url.URL, error) {
	if err != nil {
		return nil, err
	}
	if p.base.Host == "" {
		return nil, errors.New("an absolute URL needs a scheme and a host in Config.BaseURL")
	}
	link.Scheme, link.Host = p.base.Scheme, p.base.Host
	return link, nil
}

// parseBaseURL gives an empty URL with its error, so that compiling can go on.
func parseBaseURL(text string) (*url.URL, error) {
	base, err := url.Parse(text)
	if text == "" || err == nil && (base.Scheme == "http" || base.Scheme == "https") && base.Host != "" &&
		base.User == nil && base.RawQuery == "" && base.Fragment == "" {
		return base, nil
	}
	return &url.URL{}, diag.Errorf("Config.BaseURL is %q.", text).Fix(`Write it as in "https://example.com".`)
}
