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

// Redirect is the destination of a redirect route. To is an alias, an action, a path or an absolute URL.
// [Index.ResolveRedirect] resolves it at start-up, and [Index.Location] fills in each request's values: a
// redirect from "/old/@id" to "/new/@id" sends /old/7 to /new/7.
type Redirect struct {
	To     string
	Status int
	From   *Route

	// ResolveRedirect sets routes if To is an alias or an action, and literal if it is a path or a URL.
	routes  []*Route
	literal *url.URL
	// If the literal's path is a pattern, pathTable is a table of just that pattern, for building paths.
	pathTable *net.Table
	pattern   *net.Pattern
}

// Location returns the URL to which a request with that query is sent, or nil if its values do not fit the target.
func (ix *Index) Location(r *Redirect, from *Request, query string) *url.URL {
	link := ix.targetURL(r, from.Match, from.Origin)
	if link == nil {
		return nil
	}
	link.RawQuery = strings.Trim(link.RawQuery+"&"+strings.ReplaceAll(query, "#", "%23"), "&")
	if r.literal == nil || r.literal.Host == "" {
		return ix.relative(from, link)
	}
	return link
}

// targetURL builds the destination from a request's values, or returns nil if they do not fit. The values go
// only into escaped path segments, so they cannot send the client to another site.
func (ix *Index) targetURL(r *Redirect, m *net.Match, from net.Origin) *url.URL {
	for _, to := range r.routes {
		if link, err := ix.Table.URL(to.Index, forwardedParams(m, to.Pattern), from); err == nil {
			return link
		}
	}
	if r.literal == nil {
		return nil
	}
	link := *r.literal
	if r.pathTable != nil {
		built, err := r.pathTable.URL(0, forwardedParams(m, r.pattern), net.Origin{})
		if err != nil {
			return nil
		}
		link.Path, link.RawPath = built.Path, built.RawPath
	}
	return &link
}

// forwardedParams returns the values of a match that the pattern to has parameters for.
func forwardedParams(m *net.Match, to *net.Pattern) net.Params {
	params := net.Params{}
	for _, name := range to.Names() {
		if value := m.Param(name); name == Wildcard || value != "" && value == m.Splat() && strings.HasPrefix(to.Constraint(name), ".") {
			params[name] = m.Segments() // A list keeps an encoded slash distinct from a separator.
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

// ResolveRedirect checks a redirect and finds its destination. It must be called after all routes have been
// added.
func (ix *Index) ResolveRedirect(r *Redirect, from Scope) error {
	if !slices.Contains(redirectStatuses, r.Status) {
		return diag.Errorf("%d is not the status of a redirect.", r.Status).Fix("Use 301, 302, 303, 307 or 308.")
	}
	if strings.HasPrefix(r.To, "/") || strings.Contains(r.To, "://") {
		return ix.resolveURL(r)
	}
	routes, _ := ix.Find(from, r.To)
	if len(routes) == 0 {
		return diag.Errorf("it redirects, but %w", ix.Unknown(r.To)).Fix("Give an alias, an action, a path from /, or an absolute URL.")
	}
	var firstErr error
	for _, to := range routes {
		if err := r.checkParams(to.Pattern); err != nil || to.Rule != nil {
			firstErr = cmp.Or[error](firstErr, err, diag.Errorf("it redirects to a custom rule.").Fix("Redirect in a handler, with c.URL."))
		} else if scheme := to.Pattern.Scheme(); scheme != "" && scheme != r.From.Pattern.Scheme() && to.Pattern.Host() == "" && ix.Base.Host == "" {
			firstErr = cmp.Or[error](firstErr, diag.Errorf("it redirects to %s, which needs a host.", scheme).Fix(`Give Config.BaseURL a host, as in "https://example.com", or give the target a Host.`))
		} else {
			r.routes = append(r.routes, to)
		}
	}
	if len(r.routes) == 0 {
		return firstErr
	}
	return nil
}

// checkParams returns an error if the destination requires a parameter that the redirect's own pattern lacks.
func (r *Redirect) checkParams(to *net.Pattern) error {
	for _, name := range to.Required() {
		if !r.From.Pattern.Has(name) && to.Defaults()[name] == "" {
			return diag.Errorf("its target %s needs @%s, which the pattern lacks.", to.Path(), name).
				Fix(`Add the parameter or a Default, or write \@ for a literal.`)
		}
	}
	return nil
}

// resolveURL resolves a destination that is a path or an absolute URL. A path is put under the base path.
func (ix *Index) resolveURL(r *Redirect) (err error) {
	r.literal, err = url.Parse(r.To)
	if err != nil || strings.HasPrefix(r.To, "//") || r.literal.User != nil || r.literal.Scheme != "" && r.literal.Host == "" {
		return diag.Errorf("it redirects to %q, which is neither a path nor an absolute URL.", r.To).
			Fix(`Write it as in "/new/@id" or "https://example.com/new/@id". Parameters may stand only in the path. For another host of this site, use an alias.`)
	}
	base := ""
	if r.literal.Host == "" {
		base = ix.BasePath()
	}
	if !strings.ContainsAny(r.literal.Path, `@*\`) {
		r.literal.RawPath = (&url.URL{Path: base}).EscapedPath() + r.literal.EscapedPath()
		r.literal.Path = base + r.literal.Path
		return nil
	}
	r.pattern, err = net.Parse(r.literal.Path, net.Options{})
	if err != nil {
		return err
	}
	r.pathTable = net.NewTable(net.TableOptions{Base: base})
	_, err = r.pathTable.Add(net.Route{Pattern: r.pattern})
	return cmp.Or(err, r.checkParams(r.pattern))
}

// Loops reports whether a redirect leads back to itself. It follows a sample request from redirect to redirect,
// about as far as a browser would. The map byRoute holds all redirects, by the index of their route.
func (ix *Index) Loops(start *Redirect, byRoute map[int]*Redirect) bool {
	const maxRedirects = 20
	link, method := ix.Table.Sample(start.From.Index), start.From.someMethod()
	var m net.Match
	origin, visits := net.Origin{}, 0
	for range maxRedirects {
		if link == nil {
			return false
		}
		origin = net.Origin{Scheme: cmp.Or(link.Scheme, origin.Scheme), Host: cmp.Or(link.Host, origin.Host)}
		m.From(origin)
		if ix.Table.Find(&m, method, link) != net.Found || byRoute[m.Route()] == nil {
			return false
		}
		r := byRoute[m.Route()]
		if r.literal != nil && r.literal.Host != "" && r.literal.Host != ix.Base.Host {
			return false
		}
		if r == start {
			visits++
		}
		link = ix.targetURL(r, &m, origin)
		if r.Status < http.StatusTemporaryRedirect {
			method = http.MethodGet // Only 307 and 308 preserve the method.
		}
	}
	return visits > 1
}
