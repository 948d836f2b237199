package container

// Shutdown and HealthCheck need to know which singletons exist, and Shutdown also needs the order in which their
// constructors returned. In that order, each singleton comes after all that it uses.
//
// The container adds its own singletons to the tracker as it builds them. Those that the user registers directly
// with do are followed through do's hooks: each registration is noted, and becomes an entry when it is first
// invoked.

import (
	"context"
	"errors"
	"reflect"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// tracker lists the singletons that exist, in the order in which their constructors returned.
type tracker struct {
	root   *do.RootScope
	closed atomic.Bool // whether Shutdown has begun

	stopOnce sync.Once
	stopErr  error // the result of the first Shutdown

	// mu guards the fields below, and the order, recorded and replacesDo fields of each registration.
	mu            sync.Mutex
	entries       []entry
	registrations map[doKey]*registration
	registered    int  // the number of registrations so far
	sawInvokeAs   bool // whether do has reported an invocation under an unregistered name
}

// doKey identifies a service in do.
type doKey struct{ scopeID, name string }

// entry is one instance of a singleton.
type entry struct {
	key      doKey // It is zero if do does not hold the instance.
	name     string
	instance func() any
	builtin  bool
	inChild  bool // whether it is in a child scope of do
	unused   bool // whether it is a ready value that nothing has asked for
}

// registration is a service in one of do's scopes.
type registration struct {
	scope  *do.Scope
	name   string
	kind   do.ServiceType // It is empty for the container's own services.
	source diag.Source

	order    int  // its position among all registrations
	recorded bool // whether it has been added to tracker.entries
	// replacesDo is set if the name was registered before. When do lists the name as invoked,
	// it may then mean the earlier service.
	replacesDo bool
}

func (r *registration) key() doKey { return doKey{r.scope.ID(), r.name} }

// isPending reports whether r is a singleton of the user's that has no entry yet. Transients get no entry, since
// nothing owns their instances. Nor do aliases, since their targets have entries.
func (r *registration) isPending() bool {
	return !r.recorded && (r.kind == do.ServiceTypeLazy || r.kind == do.ServiceTypeEager)
}

// importPath matches the directories in a type's name, which messages leave out.
var importPath = regexp.MustCompile(`[\w.~-]+/`)

// entryFor returns the entry for a registration. The instance must exist already, so that invoking the service
// builds nothing.
func (t *tracker) entryFor(r *registration) entry {
	return entry{
		key:     r.key(),
		name:    importPath.ReplaceAllString(r.name, ""),
		inChild: r.scope.ID() != t.root.ID(),
		instance: sync.OnceValue(func() any {
			instance, _ := do.InvokeNamed[any](r.scope, r.name) // It fails only if do has already stopped the service.
			return withMethods(instance)
		}),
	}
}

// withMethods converts a named pointer, such as type Replica *sql.DB, to the unnamed pointer type. A named pointer
// type has no methods, so it could not be stopped or health-checked.
func withMethods(instance any) any {
	if v := reflect.ValueOf(instance); v.Kind() == reflect.Pointer && v.Type().Name() != "" {
		return v.Convert(reflect.PointerTo(v.Type().Elem())).Interface()
	}
	return instance
}

// ownEntry returns the entry for an instance of a service that was declared in the container.
func ownEntry(s *Service, instance any) entry {
	instance = withMethods(instance)
	e := entry{name: diag.TypeName(s.typ), instance: func() any { return instance }, builtin: s.role == builtin}
	if name := s.doName.Load(); name != nil {
		e.key = doKey{s.container.root.ID(), *name}
	}
	return e
}

// update runs edit with t.mu held. It then fetches the instances of any new entries, before do can replace them.
// Fetching runs do's hooks again, so t.mu must be unlocked by then.
func (t *tracker) update(edit func()) {
	t.mu.Lock()
	known := len(t.entries)
	if t.sawInvokeAs {
		t.recordInvoked()
	}
	edit()
	fresh := slices.Clone(t.entries[known:])
	t.mu.Unlock()
	for _, e := range fresh {
		e.instance()
	}
}

// add records a singleton that the container has built.
func (t *tracker) add(s *Service, instance any) {
	t.update(func() { t.entries = append(t.entries, ownEntry(s, instance)) })
}

// record adds the entry for a registration. The caller must hold t.mu.
func (t *tracker) record(r *registration) {
	r.recorded = true
	t.entries = append(t.entries, t.entryFor(r))
}

// watch notes a new registration with do.
func (t *tracker) watch(r *registration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.registrations == nil {
		t.registrations = map[doKey]*registration{}
	}
	t.registered++
	r.order = t.registered
	r.replacesDo = t.registrations[r.key()] != nil
	t.registrations[r.key()] = r
}

// afterInvocation is a hook of do. It records a singleton of the user's when that is first invoked.
func (t *tracker) afterInvocation(scope *do.Scope, name string, err error) {
	if err != nil || scope.RootScope() != t.root {
		return
	}
	t.update(func() {
		r := t.registrations[doKey{scope.ID(), name}]
		if r == nil {
			t.sawInvokeAs = true
		} else if r.isPending() {
			t.record(r)
		}
	})
}

// recordInvoked records every pending service that do lists as invoked. It is needed for do.InvokeAs, which passes
// the hook the name of the interface instead of the service. The caller must hold t.mu.
func (t *tracker) recordInvoked() {
	for _, r := range t.pending() {
		isIt := func(d do.ServiceDescription) bool { return r.key() == doKey{d.ScopeID, d.Service} }
		if !r.replacesDo && slices.ContainsFunc(r.scope.ListInvokedServices(), isIt) {
			t.record(r)
		}
	}
}

// pending returns the pending registrations, oldest first. The caller must hold t.mu.
func (t *tracker) pending() []*registration {
	var pending []*registration
	for _, r := range t.registrations {
		if r.isPending() {
			pending = append(pending, r)
		}
	}
	slices.SortFunc(pending, func(a, b *registration) int { return a.order - b.order })
	return pending
}

// detach clears the key of the entries that have it. They then stay in the list, even if do reports that it has
// shut down a service of that name.
func (t *tracker) detach(key doKey) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range t.entries {
		if t.entries[i].key == key {
			t.entries[i].key = doKey{}
		}
	}
}

// afterShutdown is a hook of do. It removes the entries of a service that the user has stopped through do, so that
// it is not stopped twice. They stay if do skipped the service because its context had ended, or if the service
// only has a Close method, which do does not call.
func (t *tracker) afterShutdown(scope *do.Scope, name string, err error) {
	key := doKey{scope.ID(), name}
	t.mu.Lock()
	delete(t.registrations, key)
	var last entry
	for _, e := range t.entries {
		if e.key == key {
			last = e
		}
	}
	t.mu.Unlock()
	skipped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if last.instance == nil || skipped || onlyCloses(last.instance()) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.entries = slices.DeleteFunc(t.entries, func(e entry) bool { return e.key == key })
}

// instances returns the singletons that exist, without building any. The ready values that nothing has used come
// first, and then the rest in the order in which their constructors returned. Built-ins and nil pointers are left
// out.
func (c *Container) instances() []entry {
	var unused, used []entry
	for _, s := range c.Services() {
		switch {
		case s.role == builtin:
			used = append(used, ownEntry(s, s.constructor.Call(nil)[0].Interface()))
		case s.isReady() && s.instance.Load() == nil:
			unused = append(unused, ownEntry(s, s.value.Interface()))
		}
	}
	t := &c.tracker
	t.update(func() {
		t.recordInvoked()
		for _, r := range t.pending() {
			if r.kind == do.ServiceTypeEager {
				t.record(r)
				t.entries[len(t.entries)-1].unused = true
			}
		}
		for _, e := range t.entries {
			if e.unused {
				unused = append(unused, e)
			} else {
				used = append(used, e)
			}
		}
	})
	return withoutBuiltins(append(unused, used...))
}
