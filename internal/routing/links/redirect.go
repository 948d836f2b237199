package links

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/net"
)

// Redirect is where a redirect route aims. Once aimed it has either routes, or a place outside the table.
type Redirect struct {
	To     string
	Status int
	From   *Route

	routes []*Route
	place  *url.URL
	// path builds the place's path from its only route, pattern, where that has parameters.
	path    *net.Table
	pattern *net.Pattern
}

// Location returns the URL to which a request with that query is sent, or nil if its values do not fit the target.
func (ix *Index) Location(r *Redirect, from *Request, query string) *url.URL {
	link := ix.locate(r, from.Match, from.Origin)
	if link == nil {
		return nil
	}
	link.RawQuery = strings.Trim(link.RawQuery+"&"+strings.ReplaceAll(query, "#", "%23"), "&")
	if r.place == nil || r.place.Host == "" {
		return ix.relative(from, link)
	}
	return link
}

// locate builds the target from a request's values. They go only into escaped segments, so they cannot lead off the site.
func (ix *Index) locate(r *Redirect, m *net.Match, from net.Origin) *url.URL {
	for _, to := range r.routes {
		if link, err := ix.Table.URL(to.Index, carried(m, to.Pattern), from); err == nil {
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

func carried(m *net.Match, to *net.Pattern) net.Params {
	params := net.Params{}
	for _, name := range to.Names() {
		if value := m.Param(name); name == Wildcard || value != "" && value == m.Splat() && strings.HasPrefix(to.Constraint(name), ".") {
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

var redirectStatuses = []int{
	http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect,
}

// Aim finds a redirect's target, once all routes are known.
func (ix *Index) Aim(r *Redirect, from Scope) error {
	if !slices.Contains(redirectStatuses, r.Status) {
		return diag.Errorf("%d is not the status of a redirect.", r.Status).Fix("Use 301, 302, 303, 307 or 308.")
	}
	if strings.HasPrefix(r.To, "/") || strings.Contains(r.To, "://") {
		return ix.aimAtPlace(r)
	}
	routes, _ := ix.Find(from, r.To)
	if len(routes) == 0 {
		return diag.Errorf("it redirects, but %w", ix.Unknown(r.To)).Fix("Give an alias, an action, a path from /, or an absolute URL.")
	}
	var lacks error
	for _, to := range routes {
		if err := r.provides(to.Pattern); err != nil || to.Rule != nil {
			lacks = cmp.Or[error](lacks, err, diag.Errorf("it redirects to a custom rule.").Fix("Redirect in a handler, with c.URL."))
		} else if scheme := to.Pattern.Scheme(); scheme != "" && scheme != r.From.Pattern.Scheme() && to.Pattern.Host() == "" && ix.Base.Host == "" {
			lacks = cmp.Or[error](lacks, diag.Errorf("it redirects to %s, which needs a host.", scheme).Fix(`Give Config.BaseURL a host, as in "https://example.com", or give the target a Host.`))
		} else {
			r.routes = append(r.routes, to)
		}
	}
	if len(r.routes) == 0 {
		return lacks
	}
	return nil
}

func (r *Redirect) provides(to *net.Pattern) error {
	for _, name := range to.Required() {
		if !r.From.Pattern.Has(name) && to.Defaults()[name] == "" {
			return diag.Errorf("its target %s needs @%s, which the pattern lacks.", to.Path(), name).
				Fix(`Add the parameter or a Default, or write \@ for a literal.`)
		}
	}
	return nil
}

func (ix *Index) aimAtPlace(r *Redirect) (err error) {
	r.place, err = url.Parse(r.To)
	if err != nil || strings.HasPrefix(r.To, "//") || r.place.User != nil || r.place.Scheme != "" && r.place.Host == "" {
		return diag.Errorf("it redirects to %q, which is neither a path nor an absolute URL.", r.To).
			Fix(`Write it as in "/new/@id" or "https://example.com/new/@id". Parameters may stand only in the path. For another host of this site, use an alias.`)
	}
	base := ""
	if r.place.Host == "" {
		base = ix.BasePath()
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

// Loops follows a sample request from redirect to redirect, for as long as a browser would.
func (ix *Index) Loops(start *Redirect, byRoute map[int]*Redirect) bool {
	const patience = 20
	link, method := ix.Table.Sample(start.From.Index), start.From.someMethod()
	var m net.Match
	origin, visits := net.Origin{}, 0
	for range patience {
		if link == nil {
			return false
		}
		origin = net.Origin{Scheme: cmp.Or(link.Scheme, origin.Scheme), Host: cmp.Or(link.Host, origin.Host)}
		m.From(origin)
		if ix.Table.Find(&m, method, link) != net.Found || byRoute[m.Route()] == nil {
			return false
		}
		r := byRoute[m.Route()]
		if r.place != nil && r.place.Host != "" && r.place.Host != ix.Base.Host {
			return false
		}
		if r == start {
			visits++
		}
		if link = ix.locate(r, &m, origin); r.Status < http.StatusTemporaryRedirect {
			method = http.MethodGet
		}
	}
	return visits > 1
}
