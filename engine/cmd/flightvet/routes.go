package main

import (
	"go/token"
	"slices"
	"strings"

	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// route is one route that the engine will have.
type route struct {
	// node has declared it. Handles are the nodes that take its own options.
	node    *node
	handles []*node
	at      token.Position
	handler *function
	// alias is the one that a resource gives it.
	alias string
	// pattern is nil if it is unknown, or if it has a mistake. Unless isComplete, it lacks outer prefixes.
	pattern    *net.Pattern
	isComplete bool
	mistake    error
}

func (p *program) routesOf(n *node) []*route {
	switch {
	case n.call == nil:
		return nil
	case n.call.Name == "Resource":
		return p.resourceRoutes(n)
	case !n.call.declaresRoute():
		return nil
	}
	r := &route{node: n, handles: []*node{n}, at: n.call.arg(0).At}
	if n.call.hasHandler() {
		r.handler = n.call.arg(1).Function
	}
	if text, ok := patternOf(n.call); ok {
		group, isComplete := p.group(n.parent)
		r.parse(text, group.Path(), isComplete)
	}
	return []*route{r}
}

// patternOf has none for a rule, whose parameters are chosen in code.
func patternOf(c *call) (string, bool) {
	first := c.arg(0)
	switch c.Name {
	case "Rule":
		return "", false
	case "Route", "Redirect":
		return first.Text, first.IsText
	case "Mount":
		return strings.TrimRight(first.Text, "/") + "/*", first.IsText
	}
	return strings.ToUpper(c.Name) + " " + first.Text, first.IsText
}

func (r *route) parse(text, prefix string, isComplete bool) {
	r.isComplete = isComplete
	r.pattern, r.mistake = net.Parse(text, net.Options{Prefix: prefix})
	if r.mistake == nil || isComplete {
		return
	}
	// Under a prefix a path may be empty, or close a group that the prefix has opened.
	for _, outer := range []string{"/prefix", "/prefix(/open"} {
		if _, err := net.Parse(text, net.Options{Prefix: outer + prefix}); err == nil {
			r.mistake = nil
		}
	}
}

// group returns a node as the engine would declare it, from the innermost prefix that is unknown.
func (p *program) group(n *node) (group *declare.Group, isComplete bool) {
	if n.call == nil {
		return new(declare.Group), n == p.root
	}
	outer, isComplete := p.group(n.parent)
	if !n.call.hasPrefix() {
		return outer, isComplete
	}
	prefix := n.call.arg(0)
	if !prefix.IsText || !isPrefix(prefix.Text) {
		return new(declare.Group), false
	}
	group = &declare.Group{Parent: outer, Prefix: prefix.Text}
	if n.call.Type == "Resource" {
		group.NestedIn = p.resource(n.parent)
		if group.NestedIn == nil {
			return new(declare.Group), false
		}
	}
	return group, isComplete
}

func isPrefix(text string) bool {
	return text == "" || strings.HasPrefix(text, "/") || strings.HasPrefix(text, "(/")
}

// lineage lists the nodes whose options reach the route.
func (r *route) lineage() []*node {
	nodes := slices.Clone(r.handles)
	for n := r.node; n != nil; n = n.parent {
		if !slices.Contains(nodes, n) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// possibleOptions returns every call of a name that may reach a route.
func (p *program) possibleOptions(r *route, name string) []*call {
	options := p.unknown.optionsNamed(name)
	for _, n := range r.lineage() {
		if n == p.unknown {
			return named(p.calls, name)
		}
		options = append(options, n.optionsNamed(name)...)
	}
	return options
}
