package container

import (
	"reflect"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/flight/flight/internal/common/diag"
)

// Lifetime says how often a service is built.
type Lifetime int

// The lifetimes.
const (
	Singleton Lifetime = iota // built once
	Transient                 // built at each use
	Scoped                    // built at most once in each scope
)

// String returns the lifetime's name in lower case.
func (l Lifetime) String() string {
	switch l {
	case Singleton:
		return "singleton"
	case Transient:
		return "transient"
	case Scoped:
		return "scoped"
	}
	return "Lifetime(" + strconv.Itoa(int(l)) + ")"
}

// role says how a service was declared.
type role int

const (
	provided   role = iota // by Provide
	overriding             // by Override
	adopted                // by Adopt
	listing                // by Into, as the list that holds the items
	builtin                // by Builtin or Default
	foreign                // by the user, directly with do
)

// Service is one node of the dependency graph. Once it is overridden, its methods act on the override.
type Service struct {
	recipe
	container        *Container
	role             role
	source           diag.Source
	declaredLifetime Lifetime

	successor atomic.Pointer[Service]       // the service that replaces this one, or nil
	doName    atomic.Pointer[string]        // its name in do, or nil while it is not registered there
	lastPlan  atomic.Pointer[plan]          // the cached result of plan
	instance  atomic.Pointer[reflect.Value] // a singleton's instance, once it is built
	building  sync.Mutex                    // the lock under which buildOnce runs the constructor
}

// current returns the service that has replaced s, or s itself.
func (s *Service) current() *Service {
	for next := s.successor.Load(); next != nil; next = s.successor.Load() {
		s = next
	}
	return s
}

// Type returns the type under which the service is registered.
func (s *Service) Type() reflect.Type { return s.typ }

// Lifetime returns the lifetime of the service.
func (s *Service) Lifetime() Lifetime { return s.current().plan().lifetime }

// PerRequest reports whether the service is scoped, or is a transient that depends on something scoped.
func (s *Service) PerRequest() bool { return s.current().plan().perRequest }

// HasFinish reports whether the constructor returns a finish function.
func (s *Service) HasFinish() bool { return s.current().hasFinish }

// Name returns the constructor's name, or "value".
func (s *Service) Name() string { return s.current().name }

// Source returns the place of the declaration: "main.go:31".
func (s *Service) Source() string {
	if source := s.current().source; source != (diag.Source{}) {
		return source.String()
	}
	return ""
}

// Needs returns the types of the constructor's parameters, without a variadic one.
func (s *Service) Needs() []reflect.Type { return slices.Clone(s.current().needs) }

// label returns the name of the service for messages, such as "*sql.DB (OpenDB)".
func (s *Service) label() string {
	if s.constructor.IsValid() && s.role != builtin {
		return diag.TypeName(s.typ) + " (" + s.name + ")"
	}
	return diag.TypeName(s.typ)
}
