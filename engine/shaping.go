package engine

import "slices"

// The options in this file shape a route's URLs, for matching and for generation alike.
// A route's own replaces its groups'.

// Host restricts the route to a host: "example.com", "@tenant.example.com", or "*.example.com"
// for any subdomain. The port and the letters' case are ignored. Its parameters are read by name.
func (r *Route) Host(pattern string) *Route {
	r.settings.host = declare(r.router.registration, pattern)
	return r
}

// Host is [Route.Host] for the group's routes.
func (r *Router) Host(pattern string) *Router {
	r.settings.host = declare(r.registration, pattern)
	return r
}

// Scheme restricts the route to "https" or "http".
func (r *Route) Scheme(scheme string) *Route {
	r.settings.scheme = declare(r.router.registration, scheme)
	return r
}

// Scheme is [Route.Scheme] for the group's routes.
func (r *Router) Scheme(scheme string) *Router {
	r.settings.scheme = declare(r.registration, scheme)
	return r
}

// Extensions lets the path end in one of these, as in /posts/7.json. It is read with [Context.Ext],
// and given for a URL as "_ext". With "xml", a result is sent as XML.
func (r *Route) Extensions(extensions ...string) *Route {
	r.settings.extensions = declare(r.router.registration, slices.Clone(extensions))
	return r
}

// Extensions is [Route.Extensions] for the group's routes.
func (r *Router) Extensions(extensions ...string) *Router {
	r.settings.extensions = declare(r.registration, slices.Clone(extensions))
	return r
}

// Extensions is [Route.Extensions] for the resource's routes.
func (r *Resource) Extensions(extensions ...string) *Resource {
	r.router.Extensions(extensions...)
	return r
}

// Suffix makes the path end in a text, such as ".html", unless it is the root or has an extension.
// The suffix "/" only ends generated URLs in a slash.
func (r *Route) Suffix(suffix string) *Route {
	r.settings.suffix = declare(r.router.registration, suffix)
	return r
}

// Suffix is [Route.Suffix] for the group's routes.
func (r *Router) Suffix(suffix string) *Router {
	r.settings.suffix = declare(r.registration, suffix)
	return r
}

// Persist makes [Context.URL] carry these parameters from the current request, even where they
// are optional, in links from and to this route.
func (r *Route) Persist(names ...string) *Route {
	r.settings.persist(r.router.registration, names)
	return r
}

// Persist is [Route.Persist] for the group's routes.
func (r *Router) Persist(names ...string) *Router {
	r.settings.persist(r.registration, names)
	return r
}

// AliasPrefix starts the aliases of the group's routes with a text, such as "api:", after the prefixes of outer groups.
func (r *Router) AliasPrefix(prefix string) *Router {
	r.registration.change()
	r.aliasPrefix = prefix
	return r
}

// qualify puts the alias prefixes of the router and its parents before a name.
func (r *Router) qualify(alias string) string {
	for ; r != nil; r = r.parent {
		alias = r.aliasPrefix + alias
	}
	return alias
}
