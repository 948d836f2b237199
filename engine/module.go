package engine

import (
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/resource"
)

// Module is a part of an application that brings its own routes, controllers and services.
// Its name is the last word of its prefix, unless it has a method Name() string.
type Module interface {
	Register(*Router)
}

// Module registers a module under a prefix, and returns its group. In a module named "forum",
// aliases start with "forum:" and controllers' names with "forum/". Modules nest.
func (r *Router) Module(prefix string, m Module) *Router {
	group := r.Group(prefix, nil)
	if isNil(m) {
		r.registration.mistake(diag.Errorf("the module at %q is nil.", prefix).Fix("Give a value with a Register method.").At(group.source))
		return group
	}
	name := lastLiteral(prefix)
	if named, ok := m.(interface{ Name() string }); ok {
		name = named.Name()
	}
	if name != "" {
		group.module, group.aliasPrefix = resource.Dashed(name), name+":"
	}
	m.Register(group)
	return group
}
