// Package declare holds what a program has registered: plain data, each part with its source line.
// It knows nothing of compiling or of requests, so the user's functions are kept as any.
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

// Registry is everything that was registered, in order. Its lists only grow, so a copy is a checkpoint.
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
	// Overrides are the places of the calls of Override, and Originals what was provided before them.
	Overrides          []string
	Originals          map[reflect.Type]Original
	Mistakes, Warnings []error // found while registering
}

// Entry is one place in the order of routes. One of its fields is set.
type Entry struct {
	Route    *Route
	Resource *Resource
}

// Given is a value with the place at which the program gave it.
type Given[T any] struct {
	Value  T
	Source diag.Source
}

// ValueOf returns the zero value for what was not given.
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

// The calls that declare a Job.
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

// Original is a service as it was provided, so that a test double does not change which routes count as guarded.
type Original struct {
	Lifetime container.Lifetime
	Needs    []reflect.Type
}

// NoteOverride comes before a call of Override takes effect.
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
