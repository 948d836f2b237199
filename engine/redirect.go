package engine

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// Redirect answers a pattern with a redirect to an alias, an action, a path such as "/new/@id",
// or an absolute URL. It carries over the parameters that the target has, and the query.
// The status is 301, 302, 303, 307 or 308.
func (r *Router) Redirect(pattern, aliasOrURL string, status int) *Route {
	return r.Route(pattern, redirection{aliasOrURL, status})
}

type redirection struct {
	to     string
	status int
}

// redirector is a compiled redirection. It has either routes, or a place outside the table.
type redirector struct {
	redirection
	from   *endpoint
	routes []*endpoint
	place  *url.URL
	// path builds the place's path from its only route, pattern, where that has parameters.
	path    *net.Table
	pattern *net.Pattern
}

func (s site) planRedirect(to redirection) action {
	r := &redirector{redirection: to, from: s.end}
	s.end.redirector = r
	return action{name: "redirect to " + to.to, run: r.serve}
}

func (r *redirector) serve(c *Context) error {
	link := r.locate(c.program, &c.match, c.origin())
	if link == nil {
		return errNotFound // the values do not fit the target, so nothing has moved there
	}
	link.RawQuery = strings.Trim(link.RawQuery+"&"+strings.ReplaceAll(c.request.URL.RawQuery, "#", "%23"), "&")
	if r.place == nil || r.place.Host == "" {
		link = c.program.finishLink(c, link)
	}
	c.Status(r.status)
	return c.Redirect(link.String())
}

// locate builds the target from a request's values. They go only into escaped segments, so they cannot lead off the site.
func (r *redirector) locate(p *program, m *net.Match, from net.Origin) *url.URL {
	for _, to := range r.routes {
		if link, err := p.table.URL(to.index, carried(m, to.pattern), from); err == nil {
			return link
		}
	}
	if r.place == nil {
		return nil
	}
	link := *r.place
	if r.path != nil {
		built, err := r.path.URL(0, carried(m, r.pattern), net.Origin{})
		if err != nil {
			return nil
		}
		link.Path, link.RawPath = built.Path, built.RawPath
	}
	return &link
}

func carried(m *net.Match, to *net.Pattern) Params {
	params := Params{}
	for _, name := range to.Names() {
		if value := m.Param(name); name == splat || value != "" && value == m.Splat() && strings.HasPrefix(to.Constraint(name), ".") {
			params[name] = m.Segments() // a list keeps %2F apart from a slash
		} else if value != "" && !slices.Contains(to.Fixed(), name) {
			params[name] = value
		}
	}
	if slices.Contains(to.Extensions(), m.Extension()) {
		params["_ext"] = m.Extension()
	}
	return params
}

// planRedirects runs when all routes are known.
func (c *compiler) planRedirects() {
	var sound []*redirector
	for _, end := range c.endpoints {
		if r := end.redirector; r != nil && !c.report(end.route.source, end.label, c.aim(r)) {
			sound = append(sound, r)
		}
	}
	for _, r := range sound {
		if c.loops(r) {
			c.report(r.from.route.source, r.from.label, diag.Errorf("the redirect to %q leads back to itself.", r.to).
				Fix("Change the target, or declare the target's route first."))
		}
	}
}

var redirectStatuses = []int{
	http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect,
}

func (c *compiler) aim(r *redirector) error {
	if !slices.Contains(redirectStatuses, r.status) {
		return diag.Errorf("%d is not the status of a redirect.", r.status).Fix("Use 301, 302, 303, 307 or 308.")
	}
	if strings.HasPrefix(r.to, "/") || strings.Contains(r.to, "://") {
		return c.aimAtPlace(r)
	}
	routes, _ := c.routesFor(r.from.route.router, nil, r.to)
	if len(routes) == 0 {
		return diag.Errorf("it redirects, but %w", c.unknownTarget(r.to)).Fix("Give an alias, an action, a path from /, or an absolute URL.")
	}
	var lacks error
	for _, to := range routes {
		if err := r.provides(to.pattern); err != nil || to.rule != nil {
			lacks = cmp.Or[error](lacks, err, diag.Errorf("it redirects to a custom rule.").Fix("Redirect in a handler, with c.URL."))
		} else if scheme := to.pattern.Scheme(); scheme != "" && scheme != r.from.pattern.Scheme() && to.pattern.Host() == "" && c.base.Host == "" {
			lacks = cmp.Or[error](lacks, diag.Errorf("it redirects to %s, which needs a host.", scheme).Fix("Set Config.BaseURL, or give the target a Host."))
		} else {
			r.routes = append(r.routes, to)
		}
	}
	if len(r.routes) == 0 {
		return lacks
	}
	return nil
}

func (r *redirector) provides(to *net.Pattern) error {
	for _, name := range to.Required() {
		if !r.from.pattern.Has(name) && to.Defaults()[name] == "" {
			return diag.Errorf("its target %s needs @%s, which the pattern lacks.", to.Path(), name).
				Fix(`Add the parameter or a Default, or write \@ for a literal.`)
		}
	}
	return nil
}

func (c *compiler) aimAtPlace(r *redirector) (err error) {
	r.place, err = url.Parse(r.to)
	if err != nil || strings.HasPrefix(r.to, "//") || r.place.User != nil || r.place.Scheme != "" && r.place.Host == "" {
		return diag.Errorf("it redirects to %q, which is neither a path nor an absolute URL.", r.to).
			Fix("Parameters may stand only in the path. For another host of this site, use an alias.")
	}
	base := ""
	if r.place.Host == "" {
		base = c.basePath()
	}
	if !strings.ContainsAny(r.place.Path, `@*\`) {
		r.place.RawPath = (&url.URL{Path: base}).EscapedPath() + r.place.EscapedPath()
		r.place.Path = base + r.place.Path
		return nil
	}
	if r.pattern, err = net.Parse(r.place.Path, net.Options{}); err != nil {
		return err
	}
	r.path = net.NewTable(net.TableOptions{Base: base})
	_, err = r.path.Add(net.Route{Pattern: r.pattern})
	return cmp.Or(err, r.provides(r.pattern))
}

// loops follows a sample request from redirect to redirect, for as long as a browser would.
func (c *compiler) loops(start *redirector) bool {
	const patience = 20
	link, method := c.table.Sample(start.from.index), cmp.Or(append(start.from.info.Methods, http.MethodGet)...)
	var m net.Match
	origin, visits := net.Origin{}, 0
	for range patience {
		if link == nil {
			return false
		}
		origin = net.Origin{Scheme: cmp.Or(link.Scheme, origin.Scheme), Host: cmp.Or(link.Host, origin.Host)}
		m.From(origin)
		if c.table.Find(&m, method, link) != net.Found || c.endpoints[m.Route()].redirector == nil {
			return false
		}
		r := c.endpoints[m.Route()].redirector
		if r.place != nil && r.place.Host != "" && r.place.Host != c.base.Host {
			return false
		}
		if r == start {
			visits++
		}
		if link = r.locate(c.program, &m, origin); r.status < http.StatusTemporaryRedirect {
			method = http.MethodGet
		}
	}
	return visits > 1
}
