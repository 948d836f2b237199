package main

import (
	"slices"
	"strings"

	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// name is a text or, if isOpen, any text that ends in it.
type name struct {
	text   string
	isOpen bool
}

var anyName = name{isOpen: true}

func nameOf(v value) name { return name{v.Text, !v.IsText} }

func (n name) then(next name) name {
	if next.isOpen {
		return next
	}
	return name{n.text + next.text, n.isOpen}
}

func (n name) mayBe(other name) bool {
	return n.text == other.text || n.isOpen && strings.HasSuffix(other.text, n.text) || other.isOpen && strings.HasSuffix(n.text, other.text)
}

// alias is a name that the program may declare. Its route is nil if that is unknown.
type alias struct {
	name
	route *route
}

func (p *program) aliases() (all []alias) {
	add := func(n *node, last name, r *route) {
		for _, prefix := range p.aliasPrefixes(n) {
			all = append(all, alias{prefix.then(last), r})
		}
	}
	byHandle := map[*node]*route{}
	for _, r := range p.routes {
		if r.alias != "" {
			add(r.node, name{text: r.alias}, r)
		}
		for _, handle := range slices.DeleteFunc(slices.Clone(r.handles), func(n *node) bool { return byHandle[n] != nil }) {
			byHandle[handle] = r
		}
	}
	for _, n := range append(slices.Clip(p.nodes), p.unknown) {
		for _, c := range n.options {
			if c.is("Route", "Alias") {
				add(n, nameOf(c.arg(0)), byHandle[n])
			}
		}
		if n.call != nil && n.call.Name == "Resource" && p.resource(n) == nil {
			all = append(all, p.anyResourceAliases()...)
		}
	}
	return all
}

// anyResourceAliases stands for a resource that is not worked out: each of its aliases ends in an action.
func (p *program) anyResourceAliases() (all []alias) {
	for _, action := range actionsOf(resource.Options{}) {
		all = append(all, alias{name: name{action.Action, true}})
	}
	for _, c := range named(p.calls, "Map") {
		all = append(all, alias{name: name{resource.Dashed(c.arg(1).Text), true}})
	}
	return all
}

// aliasPrefixes returns the texts with which the aliases under a node may start.
func (p *program) aliasPrefixes(n *node) (all []name) {
	if n == nil {
		return []name{{}}
	}
	if n == p.unknown || len(p.unknown.optionsNamed("AliasPrefix")) > 0 {
		return []name{anyName}
	}
	var own []name
	options := n.optionsNamed("AliasPrefix")
	if !slices.ContainsFunc(options, n.alwaysHas) {
		own = append(own, p.modulePrefix(n.call))
	}
	for _, c := range options {
		own = append(own, nameOf(c.arg(0)))
	}
	for _, outer := range p.aliasPrefixes(n.parent) {
		for _, inner := range own {
			all = append(all, outer.then(inner))
		}
	}
	return all
}

func (p *program) modulePrefix(c *call) name {
	if c == nil || c.Name != "Module" {
		return name{}
	}
	text, isKnown := declare.LastLiteral(c.arg(0).Text), c.arg(0).IsText && c.arg(1).HasType
	if method := c.arg(1).method("Name"); method != nil {
		text, isKnown = p.constants[method.Key]
	}
	switch {
	case !isKnown:
		return anyName
	case text == "":
		return name{}
	}
	return name{text: text + ":"}
}
