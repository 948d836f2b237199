package main

import (
	"go/token"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/net"
)

// checkParams finds a c.Param that can only ever return "".
func (p *program) checkParams(calls []*call) {
	for _, c := range calls {
		name := c.arg(0)
		if !c.is("Context", "Param") || !name.IsText {
			continue
		}
		routes, names, ok := p.requestOf(c)
		if !ok || slices.Contains(names, name.Text) {
			continue
		}
		// Under another program's prefix the parameter may exist, but hardly beside its near twin.
		if _, isTypo := diag.Nearest(name.Text, names); !isTypo && p.isMountable(c) {
			continue
		}
		p.report(c, name.At, diag.Errorf("the handler reads @%s, which its route lacks: %s.", name.Text, labels(routes)).
			Fix("%s", diag.Suggest(name.Text, names, "Add the parameter, or correct the name. For the query, use c.Query.")))
	}
}

func (p *program) isMountable(c *call) bool {
	return c.Package != p.own.Path && p.packages[c.Package].TakesRouter
}

func labels(routes []*route) string {
	var all []string
	for _, r := range routes {
		if label := r.pattern.String(); !slices.Contains(all, label) {
			all = append(all, label)
		}
	}
	return strings.Join(all, " and ")
}

// requestOf returns every route on which a call on a context runs, and the names of their values.
func (p *program) requestOf(c *call) (routes []*route, names []string, ok bool) {
	key := functionOf(c.Receiver)
	isExported := token.IsExported(key[strings.LastIndexByte(key, '.')+1:])
	if p.hasEscaped(key) || isExported && (c.Package != p.own.Path || methodName(key) != "" && p.escapes[anyMethod]) {
		return nil, nil, false
	}
	for _, r := range p.routes {
		if r.handler != nil && r.handler.Key == key {
			more, ok := p.namesOf(r)
			if !ok {
				return nil, nil, false
			}
			routes, names = append(routes, r), append(names, more...)
		}
	}
	return routes, names, len(routes) > 0
}

// namesOf returns every name under which a route may have a value.
func (p *program) namesOf(r *route) ([]string, bool) {
	defaults, ok := p.defaultsOf(r)
	if !ok || r.pattern == nil || !r.isComplete {
		return nil, false
	}
	names := append(r.pattern.Names(), defaults...)
	for _, host := range p.possibleOptions(r, "Host") {
		pattern, err := net.Parse("/", net.Options{Host: host.arg(0).Text})
		if !host.arg(0).IsText || err != nil {
			return nil, false
		}
		names = append(names, pattern.HostParams()...)
	}
	return names, true
}

func (p *program) defaultsOf(r *route) (names []string, ok bool) {
	var firsts []value
	for _, c := range p.possibleOptions(r, "Default") {
		firsts = append(firsts, c.arg(0))
	}
	return texts(firsts)
}
