package openapi

import (
	"cmp"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/inspect/catalog"
)

type parameter struct {
	Name        string `json:"name"`
	In          string `json:"in"`
	Description string `json:"description,omitempty"`
	Required    bool   `json:"required,omitempty"`
	Deprecated  bool   `json:"deprecated,omitempty"`
	serialization
	Schema *schema `json:"schema"`
}

// lifted returns p with the description and the deprecation moved from its schema to the parameter itself, where
// tools look for them.
func (p parameter) lifted() parameter {
	p.Description, p.Deprecated = cmp.Or(p.Schema.Description, p.Description), p.Schema.Deprecated
	p.Schema.Description, p.Schema.Deprecated, p.Schema.WriteOnly = "", false, false
	return p
}

// reservedHeaders are those for which OpenAPI ignores a parameter.
var reservedHeaders = []string{"Host", "Accept", "Content-Type", authorization}

type serialization struct {
	Style       string `json:"style,omitempty"`
	Explode     *bool  `json:"explode,omitempty"`
	ContentType string `json:"contentType,omitempty"`
}

// These are the styles name[part]=value and name=a,b.
var (
	byParts  = serialization{Style: "deepObject", Explode: new(true)}
	byCommas = serialization{Style: "form", Explode: new(false)}
)

func serializationOf(m bind.Member) serialization {
	switch {
	case m.IsJSON:
		return serialization{ContentType: jsonType}
	case m.IsComma:
		return byCommas
	case hasParts(m.View):
		return byParts
	}
	return serialization{}
}

type requestBody struct {
	Required bool    `json:"required,omitempty"`
	Content  content `json:"content"`
}

// content holds a body's forms by their media types.
type content map[string]media

type media struct {
	Schema   *schema                  `json:"schema"`
	Encoding map[string]serialization `json:"encoding,omitempty"`
}

func (p parameter) isSame(other parameter) bool {
	return p.In == other.In && (p.Name == other.Name || p.In == "header" && strings.EqualFold(p.Name, other.Name))
}

func membersOf(route *catalog.Route, source bind.Source) (members []bind.Member) {
	for _, plan := range route.Inputs {
		if view, ok := plan.View(source); ok {
			members = append(members, view.Members()...)
		}
	}
	return members
}

func (d *describer) parameters(at slot) (all []parameter) {
	for i, name := range placeholders(at.path) {
		all = append(all, d.pathParameter(at.route, name, at.template.Params[i]))
	}
	for _, source := range []bind.Source{bind.Query, bind.Header, bind.Cookie} {
		for _, m := range membersOf(at.route, source) {
			if source == bind.Header && slices.Contains(reservedHeaders, http.CanonicalHeaderKey(m.Key)) {
				continue
			}
			p := parameter{Name: m.Key, In: source.In(), Required: m.IsRequired, Schema: d.components.member(m)}.lifted()
			if source != bind.Header { // The lists of a header always have commas.
				p.serialization = serializationOf(m)
			}
			if i := slices.IndexFunc(all, p.isSame); i >= 0 { // Several inputs read it, so it must satisfy all of them.
				all[i].Required, all[i].Schema = all[i].Required || p.Required, allOf(all[i].Schema, p.Schema)
				all[i].Description = cmp.Or(all[i].Description, p.Description)
			} else {
				all = append(all, p)
			}
		}
	}
	return all
}

func allOf(schemas ...*schema) *schema {
	schemas = union(nil, schemas)
	if len(schemas) == 1 {
		return schemas[0]
	}
	return &schema{Type: schemas[0].Type, Items: schemas[0].Items, AllOf: schemas}
}

// hasParts reports whether a value needs brackets in a query or a form.
func hasParts(v bind.View) bool {
	isSingle := func(v bind.View) bool { return v.IsScalar() || v.IsFile() }
	v = pointedTo(v)
	isList := v.Type().Kind() == reflect.Slice || v.Type().Kind() == reflect.Array
	return !isSingle(v) && (!isList || !isSingle(pointedTo(v.Elem())))
}

func (d *describer) body(at slot) *requestBody {
	body := d.boundBody(at)
	for _, stated := range at.route.Consumes {
		body = cmp.Or(body, &requestBody{Required: true, Content: content{}})
		body.Content.add(inRequest(d.components, func() content { return d.contentOf(stated) }))
	}
	return body
}

// boundBody returns the body that the route's inputs read, or nil. It has only the media types that all of them
// accept, since each of them reads the whole body.
func (d *describer) boundBody(at slot) *requestBody {
	plans := slices.DeleteFunc(slices.Clone(at.route.Inputs), func(plan *bind.Plan) bool { return !plan.HasBody() })
	sources := slices.DeleteFunc([]bind.Source{bind.JSON, bind.XML, bind.Form}, func(source bind.Source) bool {
		return slices.ContainsFunc(plans, func(plan *bind.Plan) bool { return !plan.Takes(source) })
	})
	body := &requestBody{Required: slices.ContainsFunc(plans, (*bind.Plan).NeedsBody), Content: content{}}
	for _, source := range sources {
		body.Required = body.Required || slices.ContainsFunc(membersOf(at.route, source), func(m bind.Member) bool { return m.IsRequired })
	}
	if len(plans) == 0 || len(sources) == 0 || !body.Required && (at.method == http.MethodGet || at.method == http.MethodHead) {
		return nil
	}
	// With several inputs, no single schema may forbid unknown members, since the other inputs read those.
	d.components.isClosed = at.route.RefusesUnknown && len(plans) == 1
	for _, source := range sources {
		body.Content.add(d.bodyContent(plans, source, at.route.RefusesUnknown))
	}
	d.components.isClosed = false
	return body
}

func (d *describer) bodyContent(plans []*bind.Plan, source bind.Source, refusesUnknown bool) content {
	var schemas []*schema
	mediaTypes, encoding := source.MediaTypes(), map[string]serialization{}
	for _, plan := range plans {
		view, _ := plan.View(source)
		if m, isWhole := plan.Whole(source); isWhole {
			schemas = append(schemas, d.components.member(m))
		} else {
			schemas = append(schemas, d.components.input(view, nil))
		}
		if hasFile(view, map[reflect.Type]bool{}) {
			mediaTypes = []string{form.Multipart}
		}
		if source == bind.Form {
			addEncodings(encoding, view)
		}
	}
	forms, all := content{}, allOf(schemas...)
	if refusesUnknown && len(plans) > 1 {
		all.set("unevaluatedProperties", json.RawMessage("false"))
	}
	for _, mediaType := range mediaTypes {
		forms[mediaType] = media{all, encoding}
	}
	return forms
}

func addEncodings(encodings map[string]serialization, form bind.View) {
	for _, m := range form.Members() {
		if how := serializationOf(m); how != (serialization{}) {
			encodings[m.Key] = how
		}
	}
}

func hasFile(v bind.View, seen map[reflect.Type]bool) bool {
	if v.IsFile() || v.IsScalar() || v.IsOpaque() || seen[v.Type()] {
		return v.IsFile()
	}
	seen[v.Type()] = true
	if v.Type().Kind() != reflect.Struct {
		return hasFile(v.Elem(), seen)
	}
	return slices.ContainsFunc(v.Members(), func(m bind.Member) bool { return hasFile(m.View, seen) })
}
