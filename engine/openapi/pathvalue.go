package openapi

import (
	"encoding/json"
	"strings"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/net"
)

// wholeNumbers maps the constraints that accept every integer from some minimum upwards to that minimum, or to ""
// if there is none.
var wholeNumbers = map[string]json.Number{`[0-9]+`: "0", `[0-9]*`: "0", `[1-9][0-9]*`: "1", `-?[0-9]+`: ""}

func (d *describer) pathParameter(route *catalog.Route, name string, param net.TemplateParam) parameter {
	cs, p := d.components, parameter{Name: name, In: "path", Required: true, Schema: typed("string")}
	if t := route.ParamTypes[param.Name]; t != nil {
		p.Schema = cs.scalar(t)
	}
	var members []bind.Member
	for _, m := range membersOf(route, bind.Path) {
		if m.Key == param.Name {
			p.Schema, members = cs.input(m.View, m.Rules), append(members, m)
		}
	}
	if param.Constraint != "" {
		p.Schema = constrained(*p.Schema.core(), param.Constraint)
	}
	if param.IsWildcard {
		p.Description = "The rest of the path, which may hold slashes."
	}
	for _, m := range members {
		cs.annotateInput(p.Schema, m)
	}
	return p.lifted()
}

// constrained returns s restricted by a route's constraint. A number becomes a string if only a pattern can
// express the constraint: [0-9]{2} accepts 03, which a client would send as 3.
func constrained(s schema, constraint string) *schema {
	least, isWhole := wholeNumbers[strings.ReplaceAll(constraint, `\d`, "[0-9]")]
	if isWhole && s.is("integer") {
		if least != "" {
			raise(&s.Minimum, least)
		}
		return &s
	}
	if !s.is("string") {
		s = schema{Type: types{"string"}, Description: s.Description}
	}
	if pattern, ok := anchoredPattern(constraint); ok {
		s.addPattern(pattern)
	}
	return &s
}
