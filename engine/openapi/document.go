package openapi

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/output/jsonwriter"
)

type document struct {
	OpenAPI string `json:"openapi"`
	Info    struct {
		Title       string  `json:"title"`
		Version     string  `json:"version"`
		Description string  `json:"description,omitempty"`
		License     License `json:"license,omitzero"`
		Contact     Contact `json:"contact,omitzero"`
	} `json:"info"`
	Servers    []server                         `json:"servers"`
	Security   []requirement                    `json:"security,omitzero"`
	Tags       []tag                            `json:"tags,omitempty"`
	Paths      map[string]map[string]*operation `json:"paths"`
	Components struct {
		Schemas         map[string]*schema        `json:"schemas,omitempty"`
		SecuritySchemes map[string]securityScheme `json:"securitySchemes,omitempty"`
	} `json:"components,omitzero"`

	operations []*operation // Sorted by path, then by method.
}

type tag struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

type operation struct {
	ID          string               `json:"operationId"`
	Summary     string               `json:"summary,omitempty"`
	Description string               `json:"description,omitempty"`
	Deprecated  bool                 `json:"deprecated,omitempty"`
	Tags        []string             `json:"tags,omitempty"`
	Servers     []server             `json:"servers,omitempty"`
	Security    []requirement        `json:"security,omitzero"`
	Parameters  []parameter          `json:"parameters,omitempty"`
	Body        *requestBody         `json:"requestBody,omitempty"`
	Responses   map[string]*response `json:"responses"`

	Method string `json:"-"`
	Path   string `json:"-"`
	route  *catalog.Route
}

// Label returns the method and the path, which are the summary of an operation that has none.
func (op *operation) Label() string { return op.Method + " " + op.Path }

// describer holds what all operations of a document share.
type describer struct {
	*catalog.Catalog
	options    Options
	components *components
	implied    map[string]Scheme // The schemes implied by inputs that read the header Authorization.
	hidesGuard bool              // Some route is guarded in a way that no scheme describes.
}

// describe builds the document for a catalog. The document is nil if the routes or the options have mistakes that
// prevent describing them.
func describe(routes *catalog.Catalog, options Options) (doc *document, mistakes, warnings error) {
	cs := newComponents(routes, options)
	d := &describer{Catalog: routes, options: options, components: cs, implied: map[string]Scheme{}}
	if err := cmp.Or(routes.Mistakes, diag.Join(d.checkSchemes(), d.checkSecurity(), d.checkErrorBody())); err != nil {
		return nil, err, nil
	}
	doc = &document{OpenAPI: "3.1.0", Servers: d.documentServers(), Paths: map[string]map[string]*operation{}}
	doc.Info.Title = cmp.Or(options.Title, routes.Name, "API")
	doc.Info.Version = cmp.Or(options.Version, routes.Version, "0.0.0")
	doc.Info.Description, doc.Info.License, doc.Info.Contact = options.Description, options.License, options.Contact
	for _, sharing := range slotsOf(routes.Routes) {
		op := d.sharedOperation(sharing)
		if doc.Paths[op.Path] == nil {
			doc.Paths[op.Path] = map[string]*operation{}
		}
		doc.Paths[op.Path][strings.ToLower(op.Method)] = op
		doc.operations = append(doc.operations, op)
	}
	if !d.hidesGuard {
		doc.Security = []requirement{} // This says that an operation which names no scheme needs none.
	}
	d.makeIDsUnique(doc.operations)
	doc.Tags = d.tags(doc.operations)
	doc.Components.Schemas = cs.complete()
	doc.Components.SecuritySchemes = d.securitySchemes()
	return doc, diag.Join(cs.mistakes.errs...), diag.Join(cs.warnings.errs...)
}

func (d *describer) checkErrorBody() error {
	if d.options.ErrorBody == nil {
		return nil
	}
	if bad := jsonwriter.Unencodable(reflect.TypeOf(d.options.ErrorBody)); bad != nil {
		return diag.Errorf("the ErrorBody is a %T, but JSON has no form for %s.", d.options.ErrorBody, bad).Fix("Give a value of the type that OnError sends.")
	}
	return nil
}

func noJSON(what string, t, bad reflect.Type) error {
	return diag.Errorf("%s is a %s, but JSON has no form for %s.", what, t, bad).Fix("Give a value of the type that is sent.")
}

func (d *describer) operation(at slot) *operation {
	route := at.route
	d.components.route = route
	for _, input := range route.Inputs {
		d.components.noteStruct(input.Type())
	}
	op := &operation{
		ID: at.id(), Summary: route.Summary, Description: route.Description, Deprecated: route.IsDeprecated, Tags: union(nil, route.Tags),
		Method: at.method, Path: at.path, route: route, Servers: d.servers(route.Pattern), Security: d.security(route),
		Parameters: d.parameters(at), Body: d.body(at),
	}
	op.Responses = d.responses(route, op)
	if op.takesKey() {
		op.describeKey()
	}
	return op
}

// tags returns the tags that are in use, or nil if Options.Tags describes none. It warns of a described tag that
// no route has.
func (d *describer) tags(operations []*operation) (tags []tag) {
	var used []string
	for _, op := range operations {
		used = union(used, op.Tags)
	}
	for _, name := range slices.Sorted(maps.Keys(d.options.Tags)) {
		if !slices.Contains(used, name) {
			d.components.warnings.add(nil, diag.Errorf("no route has the tag %q, which Options.Tags describes.", name).Fix("%s", diag.Suggest(name, used, "Remove it.")))
		}
	}
	if len(d.options.Tags) > 0 {
		for _, name := range slices.Sorted(slices.Values(used)) {
			tags = append(tags, tag{name, d.options.Tags[name]})
		}
	}
	return tags
}

// text returns the document as indented JSON, after any edit.
func (doc *document) text(edit func(map[string]any)) ([]byte, error) {
	text, err := json.MarshalIndent(doc, "", "  ")
	if err != nil || edit == nil {
		return text, err
	}
	var tree map[string]any
	if err := decodeExactly(text, &tree); err != nil {
		return nil, err
	}
	edit(tree)
	return json.MarshalIndent(tree, "", "  ")
}

func basePath(base *url.URL) string { return strings.TrimSuffix(base.EscapedPath(), "/") }
