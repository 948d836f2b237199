package net

import (
	"net/url"
	"slices"
	"strconv"
)

// Template is one variant of a pattern as a URI template, such as /blog/{year}.
type Template struct {
	Path   string
	Params []TemplateParam
}

// TemplateParam is one placeholder of a Template. A wildcard's name is "*", and an unnamed constraint's "_1", "_2" and so on.
type TemplateParam struct {
	Name, Constraint string
	IsWildcard       bool
}

// Templates lists the pattern's variants without an extension, the shortest first.
func (p *Pattern) Templates() (templates []Template) {
	for _, v := range p.shortestFirst() {
		template := v.template()
		if v.extension == "" && !slices.ContainsFunc(templates, func(known Template) bool { return known.Path == template.Path }) {
			templates = append(templates, template)
		}
	}
	return templates
}

// HostTemplates is Templates for the pattern's host, with a Path such as {tenant}.example.com.
func (p *Pattern) HostTemplates() []Template {
	if p.host == nil {
		return nil
	}
	templates := p.host.Templates()
	for i := range templates {
		templates[i].Path = hostOf(templates[i].Path)
	}
	return templates
}

func (v *variant) template() (t Template) {
	for _, seg := range v.segments {
		t.Path += "/"
		for _, piece := range seg {
			if piece.kind == textToken {
				t.Path += url.PathEscape(piece.text)
				continue
			}
			param := TemplateParam{Name: piece.text, IsWildcard: piece.kind == wildcardToken}
			if param.Name == "" {
				param.Name = "_" + strconv.Itoa(len(t.Params)+1)
			}
			if piece.constraint != nil && !param.IsWildcard {
				param.Constraint = piece.constraint.String()
			}
			t.Path += "{" + param.Name + "}"
			t.Params = append(t.Params, param)
		}
	}
	t.Path += url.PathEscape(v.suffix)
	if t.Path == "" {
		t.Path = "/"
	}
	return t
}
