package openapi

// A route may have several methods, and its optional parts give it several paths. Each combination is a slot.
// OpenAPI allows one operation for each method and path, and ignores the names of parameters when it compares
// paths. So the slots of different routes, such as GET /a/@id and GET /a/@slug, may have to share an operation.

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/net"
)

var (
	// commonMethods stand for a route that takes every method.
	commonMethods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	// knownMethods are all that OpenAPI 3.1 has a place for.
	knownMethods = slices.Concat(commonMethods, []string{http.MethodHead, http.MethodOptions, http.MethodTrace})

	placeholder = regexp.MustCompile(`\{[^}]*\}`)
	legalID     = regexp.MustCompile(`^[\w.:/-]+$`)
	word        = regexp.MustCompile(`[\pL\pN]+`)
)

// slot is one method and one path variant of a route.
type slot struct {
	route    *catalog.Route
	method   string
	template net.Template
	// path is the template as it appears in the document, perhaps with another route's parameter names.
	path string
}

// slotsOf groups the slots that are one operation to OpenAPI. The groups are sorted, so that
// nothing which is made from them depends on the order of the routes.
func slotsOf(routes []catalog.Route) (groups [][]slot) {
	paths, places := sharedPaths(routes), map[string]int{}
	for i := range routes {
		for _, template := range routes[i].Pattern.Templates() {
			for _, method := range methodsOf(&routes[i]) {
				at := slot{&routes[i], method, template, paths[outline(template.Path)]}
				place, isKnown := places[method+at.path]
				if !isKnown {
					places[method+at.path] = len(groups)
					groups = append(groups, []slot{at})
				} else if !slices.ContainsFunc(groups[place], at.isHiddenBy) {
					groups[place] = append(groups[place], at)
				}
			}
		}
	}
	slices.SortFunc(groups, func(a, b []slot) int {
		return cmp.Or(cmp.Compare(a[0].path, b[0].path), slices.Index(knownMethods, a[0].method)-slices.Index(knownMethods, b[0].method))
	})
	return groups
}

func methodsOf(route *catalog.Route) []string {
	if methods := route.Pattern.Methods(); len(methods) > 0 {
		return slices.DeleteFunc(methods, func(method string) bool { return !slices.Contains(knownMethods, method) })
	}
	return commonMethods
}

// isHiddenBy reports whether an earlier slot of the same operation takes every request that s would.
func (s slot) isHiddenBy(earlier slot) bool {
	own, other := s.route.Pattern, earlier.route.Pattern
	return !earlier.route.MayPass && own.Host() == other.Host() && own.Scheme() == other.Scheme() &&
		slices.EqualFunc(s.template.Params, earlier.template.Params, func(a, b net.TemplateParam) bool {
			return (b.Constraint == "" || a.Constraint == b.Constraint) && (b.IsWildcard || !a.IsWildcard)
		})
}

// sharedPaths picks one path for each set of templates that differ only in their parameter names, since OpenAPI
// forbids more. The result is keyed by outline.
func sharedPaths(routes []catalog.Route) map[string]string {
	paths := map[string]string{}
	for _, route := range routes {
		for _, template := range route.Pattern.Templates() {
			path := withNamedWildcard(template.Path, "path")
			if known, ok := paths[outline(path)]; !ok || path < known {
				paths[outline(path)] = path
			}
		}
	}
	return paths
}

// outline returns a template without its parameter names: /a/{id} becomes /a/{}.
func outline(template string) string { return placeholder.ReplaceAllString(template, "{}") }

func withNamedWildcard(template, name string) string {
	for strings.Contains(template, "{"+name+"}") {
		name += "_"
	}
	return strings.Replace(template, "{*}", "{"+name+"}", 1)
}

func placeholders(template string) []string {
	names := placeholder.FindAllString(template, -1)
	for i, name := range names {
		names[i] = strings.Trim(name, "{}")
	}
	return names
}

// id returns the operationId. For a route's first method and shortest path, that is the route's name. Other slots
// add the method or the words of the path that distinguish them.
func (s slot) id() string {
	if s.route.Name == "" {
		return slug(s.method, s.path)
	}
	parts := []string{s.route.Name}
	if s.method != methodsOf(s.route)[0] {
		parts = append(parts, strings.ToLower(s.method))
	}
	shortest := word.FindAllString(s.route.Pattern.Templates()[0].Path, -1)
	for _, part := range word.FindAllString(s.template.Path, -1) {
		if !slices.Contains(shortest, part) {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, "_")
}

func slug(method, path string) string {
	return strings.Join(word.FindAllString(strings.ToLower(method)+" "+path, -1), "_")
}

// makeIDsUnique adds numbers to derived ids that collide. An id set by OperationID has priority, and is never
// changed.
func (d *describer) makeIDsUnique(operations []*operation) {
	taken := map[string]bool{}
	var duplicates []*operation
	isDerived := func(op *operation) bool { return !op.route.HasOwnID }
	own := slices.DeleteFunc(slices.Clone(operations), isDerived)
	derived := slices.DeleteFunc(slices.Clone(operations), func(op *operation) bool { return !isDerived(op) })
	for _, op := range slices.Concat(own, derived) {
		if !isDerived(op) && (taken[op.ID] || !legalID.MatchString(op.route.Name)) {
			d.components.mistakes.add(op.route, diag.Errorf("the OperationID %q is taken, or is no plain word.", op.route.Name).Fix(`Give it one of its own, such as "listOrders".`))
		} else if taken[op.ID] {
			duplicates = append(duplicates, op)
		}
		taken[op.ID] = true
	}
	for _, op := range duplicates {
		base := op.ID
		for n := 2; taken[op.ID]; n++ {
			op.ID = fmt.Sprint(base, "_", n)
		}
		taken[op.ID] = true
	}
}
