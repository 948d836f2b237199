package links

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

// Wildcard is the parameter name of an unnamed wildcard.
const Wildcard = "*"

// Request describes the request during which a link is built. Outside a request, pass a nil *Request.
type Request struct {
	Context    context.Context
	Origin     net.Origin
	Route      *Route // nil if no route matched
	Match      *net.Match
	RuleParams map[string]string
	// MountedAt is the path that outer engines have stripped, or nil.
	MountedAt *url.URL
}

func (r *Request) param(name string) string {
	if value, ok := r.RuleParams[name]; ok {
		return value
	}
	return r.Match.Param(name)
}

// URL builds the URL of a target, which is relative unless it leads to another origin. If from is not nil,
// params must not be nil either.
func (ix *Index) URL(from *Request, target string, params net.Params) (string, error) {
	link, err := ix.build(from, target, params, false)
	if err != nil {
		return "", err
	}
	return ix.relative(from, link).String(), nil
}

// AbsoluteURL builds the URL of a target on the base URL, or on its route's own host.
func (ix *Index) AbsoluteURL(from *Request, target string, params net.Params) (*url.URL, error) {
	link, err := ix.build(from, target, params, true)
	if err != nil {
		return nil, err
	}
	link = ix.absolute(from, from.mounted(link))
	if link.Host == "" {
		return nil, errors.New("an absolute URL needs a scheme and a host in Config.BaseURL")
	}
	return link, nil
}

// build returns a link to the first of the target's routes that the values fit, or else the first route's error.
// The link has a scheme or a host only if its route requires one.
func (ix *Index) build(from *Request, target string, params net.Params, absolute bool) (*url.URL, error) {
	var current *Route
	if from != nil {
		current = from.Route
	}
	routes, name := ix.findFrom(current, target)
	if len(routes) == 0 {
		return nil, ix.Unknown(target)
	}
	var first error
	for _, route := range routes {
		link, err := ix.buildFor(from, route, name, maps.Clone(params), absolute)
		if err == nil {
			return link, nil
		}
		first = cmp.Or(first, fmt.Errorf("no URL for %q (%s): %w", target, route.Label, err))
	}
	return nil, first
}

// buildFor builds a link to one route. It adds the current request's values to params.
func (ix *Index) buildFor(from *Request, to *Route, name string, params net.Params, absolute bool) (*url.URL, error) {
	ctx, origin := context.Background(), ix.baseOrigin()
	if from != nil {
		from.carryOver(params, to)
		ctx = from.Context
		if !absolute || to.Pattern.Host() != "" {
			origin = from.Origin
		}
	}
	link, err := ix.LinkTo(ctx, to, params, origin)
	switch {
	case err != nil:
		return nil, err
	case from != nil && link.Host == "" && ix.Base.Host == "" && !isSameOrigin(link, origin):
		return nil, fmt.Errorf("a link to %s needs a host in Config.BaseURL", link.Scheme)
	case ix.RouteParam != "" && name != "":
		return ix.inQueryFormat(link, name, to, params)
	}
	return link, nil
}

// LinkTo builds the URL of a route. It returns an error if a request for that URL would reach another route.
func (ix *Index) LinkTo(ctx context.Context, to *Route, params net.Params, from net.Origin) (link *url.URL, err error) {
	if to.Rule != nil {
		link, err = ix.linkByRule(ctx, to, params, from)
	} else {
		link, err = ix.Table.URL(to.Index, params, from)
	}
	if err != nil || !ix.HasRules {
		return link, err
	}
	// Table.URL has ruled out other patterns, but only running a custom rule shows whether it takes the path.
	if other := ix.shadowingRoute(ctx, to, to.someMethod(), link, from); other != nil && other.Rule != nil {
		return nil, fmt.Errorf("the earlier rule %s (%s) takes %s", other.Info.Rule, other.Info.Source, link.Path)
	}
	return link, nil
}

// shadowingRoute returns the earlier route that would answer a link instead of the route meant, or nil.
func (ix *Index) shadowingRoute(ctx context.Context, meant *Route, method string, link *url.URL, from net.Origin) *Route {
	probe, m := probeFor(ctx, method, link, from)
	for outcome := ix.Table.Find(m, method, link); outcome == net.Found && m.Route() != meant.Index; outcome = ix.Table.Skip(m) {
		other := ix.Routes[m.Route()]
		if other.Rule == nil && !other.MayPass {
			return other
		}
		if other.Rule != nil && !ix.skipsRules {
			if params, err := other.AskRule(probe, m); err != nil || params != nil {
				return other
			}
		}
	}
	return nil
}

// probeFor returns the request that a client would send to follow a link, and a match set up for its origin.
func probeFor(ctx context.Context, method string, link *url.URL, from net.Origin) (*http.Request, *net.Match) {
	origin, m := net.Origin{Scheme: cmp.Or(link.Scheme, from.Scheme), Host: cmp.Or(link.Host, from.Host)}, new(net.Match)
	m.From(origin)
	return (&http.Request{Method: method, URL: link, Host: origin.Host, Header: http.Header{}}).WithContext(ctx), m
}

// carryOver adds the current request's values to params, for parameters that the route requires or that are
// persistent. A link to the current route also keeps the wildcard and the values of its rule. Values that are
// already in params win.
func (r *Request) carryOver(params net.Params, to *Route) {
	names := slices.Concat(to.Pattern.Required(), to.Pattern.HostParams(), to.Info.Persist)
	if r.Route != nil {
		names = append(names, r.Route.Info.Persist...)
	}
	if to == r.Route {
		names = slices.Concat(names, []string{Wildcard}, slices.Collect(maps.Keys(r.RuleParams)))
	}
	for _, name := range names {
		if _, given := params[name]; !given && r.param(name) != "" && (to.Pattern.Has(name) || to == r.Route) {
			params[name] = r.param(name)
			if name == Wildcard {
				params[name] = r.Match.Segments() // A list keeps an encoded slash distinct from a separator.
			}
		}
	}
}
