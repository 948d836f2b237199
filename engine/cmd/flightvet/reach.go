package main

import "slices"

// reachedCalls returns the calls of the main package, and those of its imports that it leads to.
// The rest of a library may be there for another program, with other routes.
func (p *program) reachedCalls() []*call {
	references, reached := p.references(), map[string]bool{}
	var visit func(key string)
	visit = func(key string) {
		if !reached[key] {
			reached[key] = true
			for _, next := range references[key] {
				visit(next)
			}
		}
	}
	for _, reference := range p.own.References {
		visit(reference.From)
	}
	for _, c := range p.own.Calls {
		visit(c.Owner)
	}
	return slices.DeleteFunc(slices.Clone(p.calls), func(c *call) bool { return !reached[c.Owner] })
}

// references adds the methods of resources and controllers to the functions that the source mentions.
func (p *program) references() map[string][]string {
	references := map[string][]string{}
	add := func(c *call, fn *function) {
		if fn != nil {
			references[c.Owner] = append(references[c.Owner], fn.Key)
		}
	}
	for _, s := range p.packages {
		for _, reference := range s.References {
			references[reference.From] = append(references[reference.From], reference.To)
		}
	}
	for _, r := range p.routes {
		if r.alias != "" {
			add(r.node.call, r.handler)
		}
	}
	for _, n := range p.nodes {
		if n == p.unknown {
			continue
		}
		for _, c := range n.optionsNamed("Actions") {
			for _, action := range c.Args {
				add(c, n.call.arg(1).method(action.Text))
			}
		}
	}
	return references
}
