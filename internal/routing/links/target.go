package links

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/resource"
)

// Scope lists the prefixes with which a name is tried before it is tried as it stands. The zero value is the top
// level.
type Scope struct {
	// AliasPrefixes and Namespaces, such as "forum:" and "forum/", go from the innermost outwards.
	AliasPrefixes, Namespaces []string
	// Controller is the full name of the current action's controller, if there is one.
	Controller string
}

// ActionName returns the canonical form of an action's name: "Admin/Post->ShowAll" becomes
// "admin/post/show-all".
func ActionName(name string) string {
	parts := strings.Split(strings.NewReplacer("->", "/", "::", "/").Replace(name), "/")
	for i, part := range parts {
		parts[i] = resource.Dashed(part)
	}
	return strings.Join(parts, "/")
}

// FindAction returns the full name of the action that name refers to, or "". It looks in each namespace and then
// at the top level. A name with a leading slash is looked up only at the top level. A controller's name alone
// stands for its Index action.
func FindAction[T any](actions map[string]T, namespaces []string, name string) string {
	if rooted, ok := strings.CutPrefix(name, "/"); ok {
		namespaces, name = nil, rooted
	}
	for _, namespace := range append(slices.Clip(namespaces), "") {
		full := ActionName(namespace + name)
		for _, candidate := range []string{full, full + "/index"} {
			if _, found := actions[candidate]; found {
				return candidate
			}
		}
	}
	return ""
}

// Find returns a target's routes and its full name. It tries aliases first, then the actions of the current
// controller, and then all actions. A target with a leading slash is looked up only at the top level.
func (ix *Index) Find(from Scope, target string) (routes []*Route, name string) {
	if rooted, ok := strings.CutPrefix(target, "/"); ok {
		from, target = Scope{}, rooted
	}
	for _, prefix := range from.AliasPrefixes {
		if routes := ix.Aliases[prefix+target]; routes != nil {
			return routes, prefix + target
		}
	}
	if routes := ix.Aliases[target]; routes != nil {
		return routes, target
	}
	if from.Controller != "" {
		name = from.Controller + "/" + ActionName(target)
		if routes, found := ix.Actions[name]; found {
			return routes, name
		}
	}
	name = FindAction(ix.Actions, from.Namespaces, target)
	return ix.Actions[name], name
}

// findFrom is like Find in the scope of the current route, which may be nil. An empty target means that route.
func (ix *Index) findFrom(current *Route, target string) (routes []*Route, name string) {
	switch {
	case current == nil:
		return ix.Find(Scope{}, target)
	case target == "" && current.Index >= 0:
		return []*Route{current}, cmp.Or(current.Info.Alias, current.Info.Action)
	}
	return ix.Find(current.Scope, target)
}

// CheckTarget returns an error unless a target in a template can be found from at least one route.
func (ix *Index) CheckTarget(target string) error {
	for _, route := range ix.Routes {
		if routes, _ := ix.Find(route.Scope, target); routes != nil {
			return nil
		}
	}
	if target == "" {
		return nil
	}
	return ix.Unknown(target)
}

// MissingParam returns the name of a path parameter without which a link to the target fails from every route,
// or "" if there is none. The list given holds the names for which the link has values.
func (ix *Index) MissingParam(target string, given []string) (name string) {
	var candidates []*Route
	for _, from := range ix.Routes {
		routes, _ := ix.Find(from.Scope, target)
		candidates = append(candidates, routes...)
		given = append(given, from.Info.Persist...)
	}
	for _, route := range candidates {
		missing := slices.DeleteFunc(slices.Clone(route.Pattern.Required()), func(name string) bool {
			_, hasDefault := route.Info.Defaults[name]
			return hasDefault || slices.Contains(given, name) || !strings.Contains(route.Pattern.Path(), "@"+name)
		})
		if len(missing) == 0 {
			return ""
		}
		name = missing[0]
	}
	return name
}

// Unknown returns the error for a target that has no route.
func (ix *Index) Unknown(target string) error {
	if action := FindAction(ix.Actions, nil, target); action != "" {
		return fmt.Errorf("no route leads to the action %q", action)
	}
	known := slices.Collect(maps.Keys(ix.Aliases))
	for action, routes := range ix.Actions {
		if routes != nil {
			known = append(known, action)
		}
	}
	if nearest, ok := diag.Nearest(target, known); ok && target != "" {
		return fmt.Errorf("no route has the alias %q; did you mean %q?", target, nearest)
	}
	return fmt.Errorf("no route has the alias %q", target)
}
