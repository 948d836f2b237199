package main

import (
	"go/token"
	"slices"
)

// program is a package with its imports, in which terms are worked out to nodes.
//
// All engines are one root, so one's aliases and options may be any other's. An option that is set
// on a value that could not be followed goes to the node unknown, and may hold for every route.
// That is why a router that escapes needs no care: whatever is done to it is seen in that way.
type program struct {
	out       *reporter
	own       *summary
	packages  map[string]*summary
	calls     []*call
	byID      map[string]*call
	flows     map[string][]string
	constants map[string]string
	escapes   map[string]bool

	root, unknown *node
	byTerm        map[string][]*node
	nodes         []*node
	routes        []*route
}

// node is a group, resource, controller or route: the call that declares it, on one receiver.
type node struct {
	call     *call
	parent   *node
	options  []*call
	children []*node
	// isUncertain says that a condition may keep the call from running on this one of its receivers.
	isUncertain bool
}

// maxNodes bounds the values of a term, which can double with each level of helpers.
const maxNodes = 64

// newProgram takes the package's own summary last.
func newProgram(all []*summary, out *reporter) *program {
	p := &program{
		out: out, own: all[len(all)-1], packages: map[string]*summary{}, byID: map[string]*call{}, flows: map[string][]string{},
		constants: map[string]string{}, escapes: map[string]bool{".Before": true, ".After": true}, root: new(node), unknown: new(node),
	}
	p.byTerm = map[string][]*node{engineTerm: {p.root}, unknownTerm: {p.unknown}}
	for _, s := range all {
		p.add(s)
	}
	for _, c := range p.calls {
		if c.declares() {
			p.nodes = append(p.nodes, p.evaluate(c.ID)...)
		} else if c.Type != "Context" {
			for _, n := range p.evaluate(c.Receiver) {
				n.options = append(n.options, c)
			}
		}
	}
	for _, n := range p.nodes {
		p.routes = append(p.routes, p.routesOf(n)...)
	}
	return p
}

func (p *program) add(s *summary) {
	p.packages[s.Path], p.calls = s, append(p.calls, s.Calls...)
	for _, c := range s.Calls {
		p.byID[c.ID] = c
	}
	for _, flow := range s.Flows {
		p.flows[flow.From] = append(p.flows[flow.From], flow.To)
	}
	for _, constant := range s.Constants {
		p.constants[constant.From] = constant.To
	}
	for _, key := range s.Escapes {
		p.escapes[key] = true
	}
}

// check asks whether something is missing only of a whole program: an importer could add it.
func (p *program) check(isWhole bool) {
	p.checkPatterns()
	p.checkOrder()
	for _, s := range p.packages {
		isWhole = isWhole && !s.IsPartial
	}
	if isWhole {
		calls := p.reachedCalls()
		p.checkParams(calls)
		p.checkLinks(calls)
	}
}

// report leaves out the code of other modules, which the user cannot fix.
func (p *program) report(c *call, at token.Position, mistake error) {
	if s := p.packages[c.Package]; s != nil && s.Module == p.own.Module {
		p.out.add(at, mistake)
	}
}

func (c *call) hasHandler() bool {
	return c.is("Router", "Route", "Get", "Post", "Put", "Patch", "Delete", "Rule")
}

func (c *call) isLink() bool {
	return c.Name == "URL" || c.Name == "AbsoluteURL" || c.Name == "RedirectTo"
}

func (c *call) declaresRoute() bool { return c.hasHandler() || c.is("Router", "Redirect", "Mount") }

func (c *call) hasPrefix() bool {
	return c.is("Router", "Group", "Module", "Resource", "Static") || c.is("Resource", "Resource")
}

// declares reports whether a call makes a node. Any other that has a result returns its receiver.
func (c *call) declares() bool {
	return c.declaresRoute() || c.hasPrefix() ||
		c.is("Router", "Controller", "Fallbacks") || c.is("Engine", "Update") || c.is("Resource", "Route")
}

func (p *program) evaluate(term string) []*node {
	if nodes, ok := p.byTerm[term]; ok {
		return nodes
	}
	nodes := []*node{p.unknown}
	p.byTerm[term] = nodes // what a recursive helper gets
	switch c := p.byID[term]; {
	case c == nil:
		nodes = p.evaluateParam(term)
	case c.declares():
		nodes = p.declare(c)
	default:
		nodes = p.evaluate(c.Receiver)
	}
	p.byTerm[term] = nodes
	return nodes
}

func (p *program) evaluateParam(term string) (nodes []*node) {
	sources := p.flows[term]
	if len(sources) == 0 || p.hasEscaped(functionOf(term)) {
		sources = append(slices.Clip(sources), unknownTerm)
	}
	for _, source := range sources {
		for _, n := range p.evaluate(source) {
			if !slices.Contains(nodes, n) {
				nodes = append(nodes, n)
			}
		}
	}
	if len(nodes) > maxNodes {
		return []*node{p.unknown}
	}
	return nodes
}

func (p *program) declare(c *call) (nodes []*node) {
	parents := p.evaluate(c.Receiver)
	for _, parent := range parents {
		n := p.unknown
		if !c.is("Resource", "Route") || parent != p.unknown && c.arg(0).IsText {
			n = &node{call: c, parent: parent, isUncertain: parent.isUncertain || c.IsConditional && len(parents) > 1}
			parent.children = append(parent.children, n)
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func (p *program) hasEscaped(key string) bool { return p.escapes[key] || p.escapes[methodName(key)] }

// optionsNamed returns the options that are set on a node itself.
func (n *node) optionsNamed(names ...string) []*call { return named(n.options, names...) }

func named(calls []*call, names ...string) (found []*call) {
	for _, c := range calls {
		if slices.Contains(names, c.Name) {
			found = append(found, c)
		}
	}
	return found
}

// alwaysHas reports whether an option is set wherever the node is declared.
func (n *node) alwaysHas(option *call) bool { return n.call != nil && option.Block == n.call.Block }
