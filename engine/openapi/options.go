package openapi

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Options holds what cannot be derived from the routes. All fields are optional.
type Options struct {
	// Title and Version default to the Name and Version of the engine's Config.
	Title, Version, Description string
	License                     License
	Contact                     Contact
	// Servers are where the API is served. The default is Config.BaseURL, or wherever the document is.
	Servers []Server
	// Tags hold the descriptions of tags, by their names.
	Tags map[string]string

	// Path and PagePath are where the document and the reference page are served. The defaults are "/openapi.json" and
	// "/docs".
	Path, PagePath string
	// Public exempts the document and the page from the engine's RequireGuard.
	Public bool

	// Security holds the ways to authenticate, by the names that Route.Security uses.
	Security map[string]Scheme
	// ErrorBody is a value of the type that the application's OnError sends as JSON.
	ErrorBody any
	// ErrorStatuses lists the statuses that the application's OnError changes, such as {400: 422}.
	ErrorStatuses map[int]int

	// PlainNames calls a schema Task, and not shop.Task or shop.Task-Input, wherever that is unambiguous. Set it
	// before you generate clients.
	PlainNames bool
	// Schemas hold JSON Schemas for types that cannot be given the method OpenAPISchema() string. A schema
	// with type, oneOf, anyOf or $ref replaces what the Go type says. Any other adds to it. For example:
	//
	//	reflect.TypeFor[net.IP](): `{"type": "string", "format": "ipv4"}`
	Schemas map[reflect.Type]string
	// Unions list what an interface, or a type with its own JSON methods, can be.
	Unions map[reflect.Type]Union
	// Edit can change the finished document, as encoding/json decodes it. Use it for anything else that OpenAPI can
	// express, such as webhooks, links and x- extensions. The reference page does not show its changes.
	Edit func(document map[string]any)
}

// License is that of the API. It needs a Name, and may have a URL or an SPDX Identifier such as "MIT".
type License struct {
	Name       string `json:"name"`
	URL        string `json:"url,omitempty"`
	Identifier string `json:"identifier,omitempty"`
}

// Contact is whom to ask about the API.
type Contact struct {
	Name  string `json:"name,omitempty"`
	URL   string `json:"url,omitempty"`
	Email string `json:"email,omitempty"`
}

// Server is an address of the API, with any base path.
type Server struct{ URL, Description string }

// Union is a choice between structs that are distinguished by one member of their JSON. If Cat and Dog implement
// the interface Pet, and each has a string field named "kind" in JSON, the entry in [Options.Unions] is:
//
//	reflect.TypeFor[Pet](): {Discriminator: "kind", Variants: map[string]any{"cat": Cat{}, "dog": Dog{}}}
//
// Binding cannot fill an interface. For an input, wrap it in a struct with UnmarshalJSON, and list that struct.
type Union struct {
	// Discriminator is the JSON name of that member.
	Discriminator string
	// Variants holds a value of each struct, under the value that the member has for it.
	Variants map[string]any
}

// Scheme is a way to authenticate. It only describes: middleware and services do the checking. A route uses the
// schemes that it names with Security, and those that name a service which its handler or middleware needs.
type Scheme struct {
	// Type is "http", with a Scheme such as "bearer" and perhaps a BearerFormat; "apiKey", with the Name of the "header",
	// "query" or "cookie" that it is In; "oauth2", with Flows; "openIdConnect", with an OpenIDConnectURL; or "mutualTLS".
	Type, Scheme, BearerFormat, In, Name, Description string
	// RequiredBy and OptionalFor are types of services. A route that needs RequiredBy, directly or through other
	// services, requires the scheme. One that needs OptionalFor may use it. Schemes that name the same service are
	// alternatives.
	RequiredBy, OptionalFor reflect.Type
	Flows                   *Flows
	OpenIDConnectURL        string
}

// Flows are the ways to get an OAuth2 token.
type Flows struct {
	AuthorizationCode *Flow `json:"authorizationCode,omitempty"`
	ClientCredentials *Flow `json:"clientCredentials,omitempty"`
	Password          *Flow `json:"password,omitempty"`
	Implicit          *Flow `json:"implicit,omitempty"`
}

// Flow is one OAuth2 flow. It has an AuthorizationURL if a person signs in there, and a TokenURL unless it is the
// implicit flow.
type Flow struct {
	AuthorizationURL string `json:"authorizationUrl,omitempty"`
	TokenURL         string `json:"tokenUrl,omitempty"`
	RefreshURL       string `json:"refreshUrl,omitempty"`
	// Scopes hold the descriptions of those that Route.Scopes may name.
	Scopes map[string]string `json:"scopes"`
}

// choose checks the optional argument of Serve or Document, and returns it with its defaults filled in.
func choose(options []Options) (chosen Options, err error) {
	if len(options) > 0 {
		chosen = options[0]
	}
	if len(options) > 1 {
		err = diag.Errorf("openapi was given %d Options.", len(options)).Fix("Put them into one.")
	}
	if l := chosen.License; l != (License{}) && (l.Name == "" || l.URL != "" && l.Identifier != "") {
		err = diag.Errorf("OpenAPI does not allow this License.").Fix("Give it a Name, and at most one of URL and Identifier.")
	}
	for _, t := range slices.Concat(slices.Collect(maps.Keys(chosen.Schemas)), slices.Collect(maps.Keys(chosen.Unions))) {
		if t == nil || t.Kind() == reflect.Pointer {
			err = diag.Errorf("Options.Schemas and Options.Unions cannot describe %v.", t).Fix("Name the type without its *.")
		}
	}
	chosen.Path = cmp.Or(chosen.Path, "/openapi.json")
	chosen.PagePath = cmp.Or(chosen.PagePath, "/docs")
	chosen.Security, chosen.ErrorStatuses = maps.Clone(chosen.Security), maps.Clone(chosen.ErrorStatuses)
	return chosen, err
}
