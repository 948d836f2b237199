package openapi

import (
	"cmp"
	"net/url"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/jsontype"
)

type document struct {
	OpenAPI string `json:"openapi"`
	Info    struct {
		Title       string `json:"title"`
		Version     string `json:"version"`
		Description string `json:"description,omitempty"`
	} `json:"info"`
	Servers    []server                         `json:"servers,omitempty"`
	Paths      map[string]map[string]*operation `json:"paths"`
	Components struct {
		Schemas         map[string]*schema        `json:"schemas,omitempty"`
		SecuritySchemes map[string]securityScheme `json:"securitySchemes,omitempty"`
	} `json:"components,omitzero"`

	operations []*operation // by path, then by method
}

type operation struct {
	ID         string               `json:"operationId"`
	Summary    string               `json:"summary,omitempty"`
	Tags       []string             `json:"tags,omitempty"`
	Servers    []server             `json:"servers,omitempty"`
	Security   []requirement        `json:"security,omitempty"`
	Parameters []parameter          `json:"parameters,omitempty"`
	Body       *requestBody         `json:"requestBody,omitempty"`
	Responses  map[string]*response `json:"responses"`

	Method string `json:"-"`
	Path   string `json:"-"`
}

// describer holds what all operations of a document share.
type describer struct {
	*catalog.Catalog
	options    Options
	components components
}

func describe(routes *catalog.Catalog, options Options) (*document, error) {
	d := &describer{Catalog: routes, options: options}
	if err := cmp.Or(routes.Mistakes, diag.Join(d.checkSchemes(), d.checkSecurity(), d.checkErrorBody())); err != nil {
		return nil, err
	}
	doc := &document{OpenAPI: "3.1.0", Paths: map[string]map[string]*operation{}}
	doc.Info.Title, doc.Info.Version = cmp.Or(options.Title, routes.Name, "API"), cmp.Or(options.Version, routes.Version, "0.0.0")
	doc.Info.Description = options.Description
	if base := d.baseServer(); base.URL != "/" {
		doc.Servers = []server{base}
	}
	for _, sharing := range slotsOf(routes.Routes) {
		op := d.sharedOperation(sharing)
		if doc.Paths[op.Path] == nil {
			doc.Paths[op.Path] = map[string]*operation{}
		}
		doc.Paths[op.Path][strings.ToLower(op.Method)], doc.operations = op, append(doc.operations, op)
	}
	makeIDsUnique(doc.operations)
	doc.Components.Schemas, doc.Components.SecuritySchemes = d.components.named(), d.securitySchemes()
	return doc, diag.Join(d.components.mistakes...)
}

func (d *describer) checkErrorBody() error {
	if d.options.ErrorBody == nil {
		return nil
	}
	if bad := jsontype.Unencodable(reflect.TypeOf(d.options.ErrorBody)); bad != nil {
		return diag.Errorf("the ErrorBody is a %T, but JSON has no form for %s.", d.options.ErrorBody, bad).Fix("Give a value of the type that OnError sends.")
	}
	return nil
}

func (d *describer) operation(at slot) *operation {
	op := &operation{
		ID: at.id(), Summary: at.route.Summary, Method: at.method, Path: at.path,
		Servers: d.servers(at.route.Pattern), Security: d.requirements(at.route),
		Parameters: d.parameters(at), Body: d.body(at),
	}
	if at.route.Tag != "" {
		op.Tags = []string{at.route.Tag}
	}
	op.Responses = d.responses(at.route, op)
	return op
}

func basePath(base *url.URL) string { return strings.TrimSuffix(base.EscapedPath(), "/") }
