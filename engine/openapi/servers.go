package openapi

import (
	"cmp"
	"strings"

	"github.com/flight/flight/internal/routing/constraint"
	"github.com/flight/flight/net"
)

type server struct {
	URL         string                    `json:"url"`
	Description string                    `json:"description,omitempty"`
	Variables   map[string]serverVariable `json:"variables,omitempty"`
}

type serverVariable struct {
	Default string `json:"default"`
}

func (d *describer) baseServer() server {
	if d.Base.Host == "" {
		return server{URL: cmp.Or(basePath(d.Base), "/")}
	}
	return server{URL: d.Base.Scheme + "://" + d.Base.Host + basePath(d.Base)}
}

func (d *describer) documentServers() (servers []server) {
	for _, stated := range d.options.Servers {
		servers = append(servers, server{URL: cmp.Or(strings.TrimSuffix(stated.URL, "/"), "/"), Description: stated.Description})
	}
	if servers == nil {
		return []server{d.baseServer()}
	}
	return servers
}

// servers returns the servers of a route with its own host or scheme, and nil for one that is served wherever the
// document is.
func (d *describer) servers(pattern *net.Pattern) (servers []server) {
	scheme, rest := cmp.Or(pattern.Scheme(), d.Base.Scheme, "https"), basePath(d.Base)
	if d.Base.Port() != "" && scheme == d.Base.Scheme {
		rest = ":" + d.Base.Port() + rest
	}
	if pattern.Host() == "" && d.Base.Host != "" && scheme != d.Base.Scheme {
		return []server{{URL: scheme + "://" + d.Base.Hostname() + rest}}
	}
	for _, template := range pattern.HostTemplates() {
		host, variables := withNamedWildcard(template.Path, "subdomain"), map[string]serverVariable{}
		for i, name := range placeholders(host) {
			variables[name] = serverVariable{cmp.Or(pattern.Defaults()[name], sampleOf(template.Params[i].Constraint, name))}
		}
		servers = append(servers, server{URL: scheme + "://" + host + rest, Variables: variables})
	}
	return servers
}

// sampleOf returns a value for a host's parameter, since OpenAPI demands a default.
func sampleOf(expression, name string) string {
	if compiled, err := constraint.Compile(expression); err == nil && !compiled.Match(name) {
		if sample, ok := compiled.Sample(); ok {
			return sample
		}
	}
	return name
}
