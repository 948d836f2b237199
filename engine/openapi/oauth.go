package openapi

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
)

// all returns pointers to the four fields, so that a caller can tell which flow it has, or replace it.
func (f *Flows) all() []**Flow {
	return []**Flow{&f.AuthorizationCode, &f.ClientCredentials, &f.Password, &f.Implicit}
}

// areComplete reports whether there is a flow, and each has the URLs that OpenAPI asks of it.
func (f *Flows) areComplete() bool {
	return f != nil && *f != Flows{} && !slices.ContainsFunc(f.all(), func(at **Flow) bool {
		flow := *at
		needsAuthorizationURL := at == &f.AuthorizationCode || at == &f.Implicit
		needsTokenURL := at != &f.Implicit
		return flow != nil && ((flow.AuthorizationURL != "") != needsAuthorizationURL || (flow.TokenURL != "") != needsTokenURL)
	})
}

// withScopes returns a copy in which no flow's scopes are null.
func (f *Flows) withScopes() *Flows {
	if f == nil {
		return nil
	}
	flows := *f
	for _, at := range flows.all() {
		if *at != nil && (*at).Scopes == nil {
			*at = new(**at)
			(*at).Scopes = map[string]string{}
		}
	}
	return &flows
}

// grants reports whether a scheme's tokens can have a scope. For OpenID Connect it is always true, since only the
// provider knows the scopes.
func (s Scheme) grants(scope string) bool {
	return s.Type == "openIdConnect" || s.Flows != nil && slices.ContainsFunc(s.Flows.all(), func(at **Flow) bool {
		return *at != nil && slices.Contains(slices.Collect(maps.Keys((*at).Scopes)), scope)
	})
}

func (s Scheme) hasScopes() bool { return s.Type == "oauth2" || s.Type == "openIdConnect" }

func (d *describer) hasScheme(requirements []requirement, fits func(Scheme) bool) bool {
	return slices.ContainsFunc(requirements, func(r requirement) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(r)), func(name string) bool { return fits(d.options.Security[name]) })
	})
}

// addScopes adds each of the route's scopes to the schemes in requirements that grant it. If none of the schemes
// has scopes of its own, the route's scopes are roles, which OpenAPI 3.1 allows for every other type of scheme.
func (d *describer) addScopes(requirements []requirement, route *catalog.Route) {
	areRoles := !d.hasScheme(requirements, Scheme.hasScopes)
	for _, scope := range route.Scopes {
		isGranted := false
		for _, schemes := range requirements {
			for name := range schemes {
				if areRoles || d.options.Security[name].grants(scope) {
					schemes[name] = union(slices.Clone(schemes[name]), []string{scope})
					isGranted = true
				}
			}
		}
		if !isGranted && !route.IsPublic {
			d.components.mistake(diag.Errorf("none of its security schemes has the scope %q.", scope).
				Fix("Give the route a scheme of the Type oauth2 with that scope in a flow, or one of the Type openIdConnect. For a role, give it only schemes of other types."))
		}
	}
}

const authorization = "Authorization"

func (s Scheme) usesAuthorization() bool {
	return s.Type != "mutualTLS" && (s.Type != "apiKey" || s.In == "header" && http.CanonicalHeaderKey(s.Name) == authorization)
}

// withAuthorization adds a scheme to requirements if an input reads the header Authorization, since OpenAPI
// ignores that header as a parameter.
func (d *describer) withAuthorization(requirements []requirement, route *catalog.Route) []requirement {
	members := slices.DeleteFunc(membersOf(route, bind.Header), func(m bind.Member) bool { return !strings.EqualFold(m.Key, authorization) })
	scheme, name := Scheme{Type: "apiKey", In: "header", Name: authorization}, authorization
	for _, m := range members {
		scheme.Description = d.components.member(m).Description
	}
	if len(members) == 0 || d.hasScheme(requirements, Scheme.usesAuthorization) {
		return requirements
	}
	for d.options.Security[name] != (Scheme{}) {
		name += "Header"
	}
	if d.implied[name].Description == "" {
		d.implied[name] = scheme
	}
	if requirements == nil {
		requirements = []requirement{{}}
	}
	if slices.ContainsFunc(members, func(m bind.Member) bool { return m.IsRequired }) {
		return withOneOf(requirements, []string{name})
	}
	return union(requirements, withOneOf(requirements, []string{name}))
}
