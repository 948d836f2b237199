// Package declare holds what a program has registered, as plain data with source lines.
//
// An engine is set up in three steps. The methods of package engine record the user's calls in a [Registry].
// Package expand turns the registry into a flat list of routes. Package compile checks those and makes the
// program that serves requests.
//
// Groups form a tree, and each [Route] points to its [Group]. Both have [Settings], which a route inherits from
// the groups around it. The comment of [Settings] says how to add an option.
//
// This package must not import those that compile or serve, so it keeps the user's functions as values of type
// any.
package declare

import (
	"reflect"
	"slices"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
)

// Registry is everything that was registered, in order. Its lists only grow, so a shallow copy records a state
// to which the registry can be rolled back.
type Registry struct {
	Root        *Group
	Groups      []*Group
	Entries     []Entry
	Controllers []*Controller
	Named       []*NamedMiddleware

	BeforeRequest, AfterRequest []*Receiver
	CatchAll                    *Given[any]
	URLFilters                  []any
	Rules                       []bind.Rule

	Bootstrap []*Given[any]
	Commands  []*Command
	Jobs      []*Job
	Checks    []*Given[catalog.Check]
	// Overrides are the source lines of the calls of Override. Originals describe the services that were provided
	// before those calls.
	Overrides          []string
	Originals          map[reflect.Type]Original
	Mistakes, Warnings []error // These were found while registering.
}

// Entry is a route or a resource. The two share one list because routes are tried in the order of their
// declaration. Exactly one field is set.
type Entry struct {
	Route    *Route
	Resource *Resource
}

// Given is a value that the program has set, with the source line of the call. A nil *Given means "not set",
// which is distinct from a zero value that was set.
type Given[T any] struct {
	Value  T
	Source diag.Source
}

// ValueOf returns the value of given, or the zero value if given is nil.
func ValueOf[T any](given *Given[T]) (value T) {
	if given != nil {
		value = given.Value
	}
	return value
}

// Command is one call of Command.
type Command struct {
	Name, Help string
	Func       any
	Source     diag.Source
}

// These are the values of Job.Call: the names of the methods that declare a job.
const (
	On     = "On"
	Worker = "Worker"
	Every  = "Every"
)

// Job is a function that runs outside requests, while the engine serves.
type Job struct {
	Call     string
	Func     any
	Interval time.Duration
	InOrder  bool
	Source   diag.Source
}

// NamedMiddleware is one call of Middleware.
type NamedMiddleware struct {
	Name    string
	Source  diag.Source
	Members []*Receiver
}

// FindNamed returns the middleware of that name, or nil.
func (r *Registry) FindNamed(name string) *NamedMiddleware {
	if i := slices.IndexFunc(r.Named, func(n *NamedMiddleware) bool { return n.Name == name }); i >= 0 {
		return r.Named[i]
	}
	return nil
}

// Original describes a service as it was before Override replaced it. RequireGuard is checked against this, so
// that a test double does not change which routes count as guarded.
type Original struct {
	Lifetime container.Lifetime
	Needs    []reflect.Type
}

// NoteOverride records a call of Override, and the services that are provided at that point. It must be called
// before the override takes effect.
func (r *Registry) NoteOverride(at diag.Source, provided []*container.Service) {
	if r.Originals == nil {
		r.Originals = map[reflect.Type]Original{}
	}
	for _, service := range provided {
		if !slices.Contains(r.Overrides, service.Source()) {
			r.Originals[service.Type()] = Original{service.Lifetime(), service.Needs()}
		}
	}
	r.Overrides = append(r.Overrides, at.String())
}
