package main

import (
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// checkOrder finds arguments that are named for one another's parameters. One odd name is not
// enough: func(userID, id int) is a fair way to take /users/@id/posts/@post.
func (p *program) checkOrder() {
	for _, r := range p.routes {
		if r.pattern == nil || r.node.isUncertain {
			continue
		}
		if r.handler != nil {
			p.checkSwap(r, r.node.call, r.node.call.arg(1), r.handler, p.handlerReadings(r))
		}
		if r.isComplete {
			p.checkMiddlewareOrder(r)
		}
	}
}

func (p *program) checkMiddlewareOrder(r *route) {
	for _, n := range r.lineage() {
		if n.call == nil { // The root stands for every engine.
			continue
		}
		for _, c := range append(n.optionsNamed("Use", "BeforeAction"), n.call) {
			if c != n.call && c.IsConditional && len(p.evaluate(c.Receiver)) > 1 {
				continue
			}
			for _, given := range middlewareOf(c) {
				for _, fn := range p.hooks(given, nil) {
					p.checkSwap(r, c, given, fn, readings(fn.Scalars))
				}
			}
		}
	}
}

func middlewareOf(c *call) []value {
	switch c.Name {
	case "Use", "BeforeAction":
		return c.Args
	case "Group":
		return c.Args[min(2, len(c.Args)):]
	}
	return nil
}

// hooks returns the functions that middleware runs. Within are the names that have led to it.
func (p *program) hooks(middleware value, within []string) (all []*function) {
	if middleware.Function != nil {
		return []*function{middleware.Function}
	}
	if !middleware.IsText {
		return slices.DeleteFunc([]*function{middleware.method("Before"), middleware.method("After")}, func(fn *function) bool { return fn == nil })
	}
	lists := slices.DeleteFunc(named(p.calls, "Middleware"), func(c *call) bool { return c.arg(0).IsText && c.arg(0).Text != middleware.Text })
	if len(lists) != 1 || !lists[0].arg(0).IsText || slices.Contains(within, middleware.Text) {
		return nil
	}
	for _, member := range lists[0].Args[1:] {
		all = append(all, p.hooks(member, append(within, middleware.Text))...)
	}
	return all
}

// maxReadings bounds the readings of a function, which double with each possible service.
const maxReadings = 256

// readings lists the names of the arguments that the path fills, for each choice of which are services.
func readings(scalars []scalar) [][]string {
	all := [][]string{nil}
	for _, arg := range scalars {
		var next [][]string
		for _, names := range all {
			next = append(next, append(slices.Clip(names), arg.Name))
			if arg.MayBeService {
				next = append(next, names)
			}
		}
		all = next
		if len(all) > maxReadings {
			return nil
		}
	}
	return all
}

// handlerReadings keeps the readings with which the engine would start: all parameters, or none.
func (p *program) handlerReadings(r *route) (kept [][]string) {
	least := len(r.pattern.Params())
	most := least + len(r.pattern.Extras()) + len(p.possibleOptions(r, "Default"))
	for _, names := range readings(r.handler.Scalars) {
		switch {
		case len(names) == 0, r.isComplete && least <= len(names) && len(names) <= most:
			kept = append(kept, names)
		case !r.isComplete && least <= len(names):
			kept = append(kept, names[len(names)-least:]) // The unknown prefix has the first ones.
		}
	}
	return kept
}

func (p *program) checkSwap(r *route, c *call, given value, fn *function, readings [][]string) {
	params := r.pattern.Params()
	if len(readings) == 0 || slices.ContainsFunc(readings, func(names []string) bool { return firstSwapped(names, params) < 0 }) {
		return
	}
	names := readings[0]
	i := firstSwapped(names, params)
	p.report(c, given.At, diag.Errorf("%s: %s takes (%s), so %s gets @%s.", r.pattern, fn.Name, strings.Join(names, ", "), names[i], params[i]).
		Fix("Parameters go by position. Put the arguments in the path's order: %s", strings.Join(params[:min(len(params), len(names))], ", ")))
}

// firstSwapped returns the first argument of a cycle, in which each has the next one's parameter for a name; or -1.
func firstSwapped(names, params []string) int {
	namesake := func(i int) int {
		if i < 0 || i >= min(len(names), len(params)) || isSameName(names[i], params[i]) {
			return -1
		}
		return slices.IndexFunc(params, func(param string) bool { return isSameName(names[i], param) })
	}
	for start := range names {
		at := start
		for range names {
			at = namesake(at)
			if at == start {
				return start
			}
		}
	}
	return -1
}

// isSameName takes userID and userId for user_id.
func isSameName(a, b string) bool {
	return strings.EqualFold(strings.ReplaceAll(a, "_", ""), strings.ReplaceAll(b, "_", ""))
}
