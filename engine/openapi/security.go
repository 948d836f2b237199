package openapi

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
)

type securityScheme struct {
	Type             string `json:"type"`
	Scheme           string `json:"scheme,omitempty"`
	BearerFormat     string `json:"bearerFormat,omitempty"`
	In               string `json:"in,omitempty"`
	Name             string `json:"name,omitempty"`
	Description      string `json:"description,omitempty"`
	Flows            *Flows `json:"flows,omitempty"`
	OpenIDConnectURL string `json:"openIdConnectUrl,omitempty"`
}

// requirement holds schemes that are needed together. An operation lists alternatives of these.
type requirement map[string][]string

var legalName = regexp.MustCompile(`^[\w.-]+$`)

func (d *describer) schemeNames() []string { return slices.Sorted(maps.Keys(d.options.Security)) }

func (d *describer) securitySchemes() map[string]securityScheme {
	all := maps.Clone(d.implied)
	maps.Copy(all, d.options.Security)
	if len(all) == 0 {
		return nil
	}
	schemes := map[string]securityScheme{}
	for name, s := range all {
		schemes[name] = securityScheme{s.Type, strings.ToLower(s.Scheme), s.BearerFormat, s.In, s.Name, s.Description, s.Flows.withScopes(), s.OpenIDConnectURL}
	}
	return schemes
}

func (d *describer) checkSchemes() error {
	var errs []error
	for _, name := range d.schemeNames() {
		if fault, fix := d.faultOf(name, d.options.Security[name]); fault != "" {
			errs = append(errs, diag.Errorf("the security scheme %q %s.", name, fault).Fix("%s", fix))
		}
	}
	return diag.Join(errs...)
}

func (d *describer) faultOf(name string, s Scheme) (fault, fix string) {
	switch {
	case !legalName.MatchString(name):
		return "has a name that OpenAPI forbids", "Use ASCII letters, digits, dots, dashes and underscores."
	case !slices.Contains([]string{"http", "apiKey", "oauth2", "openIdConnect", "mutualTLS"}, s.Type):
		return "has no known Type", `Use "http" with a Scheme such as "bearer", or "apiKey" with a Name and an In. Or else "oauth2", "openIdConnect" or "mutualTLS".`
	case s.Type == "oauth2" && !s.Flows.areComplete() || s.Type != "oauth2" && s.Flows != nil:
		return "has Flows that do not fit", "Only oauth2 has them. Give AuthorizationCode both URLs, Implicit an AuthorizationURL, and the others a TokenURL."
	case (s.Type == "openIdConnect") != (s.OpenIDConnectURL != ""):
		return "does not fit the Type openIdConnect", "Give both that Type and an OpenIDConnectURL, or neither."
	case s.Type != "http" && s.Type != "apiKey" && s.Scheme+s.In+s.Name != "":
		return "has a Scheme, an In or a Name, which its Type does not use", "Remove it."
	case s.Type == "http" && (s.Scheme == "" || s.In != "" || s.Name != ""):
		return "does not fit the Type http", `Give it a Scheme such as "bearer" or "basic", and no In or Name.`
	case s.Type == "apiKey" && (s.Name == "" || s.Scheme != "" || !slices.Contains([]string{"header", "query", "cookie"}, s.In)):
		return "does not fit the Type apiKey", `Give it a Name, an In of "header", "query" or "cookie", and no Scheme.`
	case s.BearerFormat != "" && !strings.EqualFold(s.Scheme, "bearer"):
		return "has a BearerFormat, but is no bearer scheme", "Remove it."
	}
	for _, service := range []reflect.Type{s.RequiredBy, s.OptionalFor} {
		if service != nil && !d.Provides(service) {
			return "names " + service.String() + ", which nothing provides", "Provide it, or name the type as handlers take it, with its * if it has one."
		}
	}
	return "", ""
}

func (d *describer) checkSecurity() error {
	var errs []error
	for _, route := range d.Routes {
		for _, name := range route.Security {
			if _, isKnown := d.options.Security[name]; !isKnown {
				errs = append(errs, diag.At(route.Source, route.Pattern.String(), diag.Errorf("there is no security scheme %q.", name).
					Fix("%s", diag.Suggest(name, d.schemeNames(), "Add it to openapi.Options.Security."))))
			}
		}
	}
	return diag.Join(errs...)
}

// security returns the alternatives by which a request to the route can authenticate. The list is nil if nothing
// is known, and empty if the route is public.
func (d *describer) security(route *catalog.Route) []requirement {
	all := d.withAuthorization(d.requirements(route), route)
	d.addScopes(all, route)
	if all == nil && route.IsPublic {
		return []requirement{}
	}
	d.hidesGuard = d.hidesGuard || all == nil && route.IsGuarded
	return all
}

// requirements returns the alternatives that follow from the route's Security and its services. Each has one of
// the schemes that the route names, and one scheme for each service that requires some.
func (d *describer) requirements(route *catalog.Route) []requirement {
	all := withOneOf([]requirement{{}}, route.Security)
	covered := slices.Clone(route.Security) // The schemes that are in all already.
	var optional []string
	for _, name := range d.schemeNames() {
		scheme := d.options.Security[name]
		if slices.Contains(route.Services, scheme.RequiredBy) {
			choices := slices.DeleteFunc(d.schemeNames(), func(other string) bool { return d.options.Security[other].RequiredBy != scheme.RequiredBy })
			if !slices.ContainsFunc(choices, func(choice string) bool { return slices.Contains(covered, choice) }) {
				all = withOneOf(all, choices)
				covered = append(covered, choices...)
			}
		} else if slices.Contains(route.Services, scheme.OptionalFor) && !slices.Contains(covered, name) {
			optional = append(optional, name)
		}
	}
	if len(covered)+len(optional) == 0 {
		return nil
	}
	return union(all, withOneOf(all, optional))
}

// withOneOf returns every combination of one of the requirements with one of the named schemes.
func withOneOf(all []requirement, names []string) (wider []requirement) {
	if len(names) == 0 {
		return all
	}
	for _, known := range all {
		for _, name := range names {
			next := maps.Clone(known)
			next[name] = []string{}
			wider = append(wider, next)
		}
	}
	return wider
}
