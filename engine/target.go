package engine

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
)

// routesFrom finds a target's routes as seen from a request, which may be nil. Name is the target in full, if it has one.
func (p *program) routesFrom(c *Context, target string) (routes []*endpoint, name string) {
	if c == nil || c.endpoint.route == nil {
		return p.routesFor(nil, nil, target)
	}
	if end := c.endpoint; target == "" && end.route.router.static == nil {
		return []*endpoint{end}, cmp.Or(end.info.Alias, end.info.Action)
	}
	return p.routesFor(c.endpoint.route.router, c.endpoint.route.action, target)
}

// routesFor looks for an alias, under the prefixes around a router first, and then for an action,
// in the current action's controller first. Both may be nil. A leading slash starts at the top.
func (p *program) routesFor(from *Router, current *namedAction, target string) (routes []*endpoint, name string) {
	if rooted, ok := strings.CutPrefix(target, "/"); ok {
		from, current, target = nil, nil, rooted
	}
	for router := from; ; router = router.parent {
		if alias := router.qualify(target); p.aliases[alias] != nil {
			return p.aliases[alias], alias
		}
		if router == nil {
			break
		}
	}
	var action *namedAction
	if current != nil {
		from, action = current.controller.router, p.actions[path.Dir(current.name)+"/"+dashedPath(target)]
	}
	if action = cmp.Or(action, p.findAction(from, target)); action == nil {
		return nil, ""
	}
	return p.targets[action.name], action.name
}

// checkTarget reports whether a template's target could be found from some route.
func (p *program) checkTarget(target string) error {
	for _, end := range p.endpoints {
		if routes, _ := p.routesFor(end.route.router, end.route.action, target); routes != nil {
			return nil
		}
	}
	if target == "" || len(p.urlFilters) > 0 { // a filter may know more names
		return nil
	}
	return p.unknownTarget(target)
}

func (p *program) unknownTarget(target string) error {
	if action := p.findAction(nil, target); action != nil {
		return fmt.Errorf("no route leads to the action %q", action.name)
	}
	known := slices.Concat(slices.Collect(maps.Keys(p.aliases)), slices.Collect(maps.Keys(p.targets)))
	if nearest, ok := diag.Nearest(target, known); ok && target != "" {
		return fmt.Errorf("no route has the alias %q; did you mean %q?", target, nearest)
	}
	return fmt.Errorf("no route has the alias %q", target)
}
