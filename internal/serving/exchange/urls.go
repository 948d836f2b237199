package exchange

import (
	"maps"
	"net/url"

	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/net"
)

// URL builds the URL of a target. Outside a request, x is nil.
func (p *Program) URL(x *Exchange, target string, given []net.Params) (string, error) {
	target, params := p.filterURL(x, target, given)
	return p.Links.URL(x.asOrigin(), target, params)
}

// AbsoluteURL is URL with a scheme and a host.
func (p *Program) AbsoluteURL(x *Exchange, target string, given []net.Params) (*url.URL, error) {
	target, params := p.filterURL(x, target, given)
	return p.Links.AbsoluteURL(x.asOrigin(), target, params)
}

func (p *Program) filterURL(x *Exchange, target string, given []net.Params) (string, net.Params) {
	params := net.Params{}
	for _, more := range given {
		maps.Copy(params, more)
	}
	for _, filter := range p.URLFilters {
		target = filter(x, target, params)
	}
	return target, params
}

// URL builds the URL of a target, as seen from the request.
func (x *Exchange) URL(target string, params ...net.Params) (string, error) {
	return x.program.URL(x, target, params)
}

// AbsoluteURL is URL with a scheme and a host.
func (x *Exchange) AbsoluteURL(target string, params ...net.Params) (*url.URL, error) {
	return x.program.AbsoluteURL(x, target, params)
}

// RedirectTo redirects to the URL of a target.
func (x *Exchange) RedirectTo(target string, params ...net.Params) error {
	link, err := x.URL(target, params...)
	if err != nil {
		return x.trackError(err)
	}
	return x.Redirect(link)
}

// asOrigin returns the request as package links needs it, or nil if x is nil.
func (x *Exchange) asOrigin() *links.Request {
	if x == nil {
		return nil
	}
	return &links.Request{
		Context: x.request.Context(), Origin: x.Client().Origin, Route: x.endpoint.Route,
		Match: x.match, RuleParams: x.ruleParams, MountedAt: x.MountedAt(),
	}
}

// Redirecting is the handler of a redirect route.
func Redirecting(redirect *links.Redirect) Handler {
	return func(x *Exchange) error {
		link := x.program.Links.Location(redirect, x.asOrigin(), x.request.URL.RawQuery)
		if link == nil {
			return x.program.errNotFound // The values do not fit the target, so there is nothing to redirect to.
		}
		x.response.SetStatus(redirect.Status)
		return x.Redirect(link.String())
	}
}
