package container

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

// ledger lists the singletons in the order in which they were finished, which puts each after all that it uses.
// The container's own are added as they are built; those provided straight in do are seen through its hooks.
type ledger struct {
	root   *do.RootScope
	closed atomic.Bool

	stopOnce sync.Once
	stopErr  error

	mu            sync.Mutex
	entries       []entry
	registrations map[doKey]*registration
	registered    int
	sawInvokeAs   bool
}

type doKey struct{ scopeID, name string }

// entry is one instance.
type entry struct {
	key      doKey // zero if do does not hold it
	name     string
	instance func() any
	builtin  bool
	inChild  bool
	unused   bool // a ready value that nothing had asked for
}

// registration is a service in one of do's scopes.
type registration struct {
	scope  *do.Scope
	name   string
	kind   do.ServiceType // empty for the container's own
	source diag.Source

	order      int
	entered    bool
	replacesDo bool // do's list of invoked services may then speak of its predecessor
}

func (r *registration) key() doKey { return doKey{r.scope.ID(), r.name} }

// awaited leaves out transients, which nobody owns, and aliases, whose targets are entered themselves.
func (r *registration) awaited() bool {
	return !r.entered && (r.kind == do.ServiceTypeLazy || r.kind == do.ServiceTypeEager)
}

var importPath = regexp.MustCompile(`[\w.~-]+/`)

// entryFor must be given a service that exists already, so that invoking it builds nothing.
func (l *ledger) entryFor(r *registration) entry {
	return entry{
		key:     r.key(),
		name:    importPath.ReplaceAllString(r.name, ""),
		inChild: r.scope.ID() != l.root.ID(),
		instance: sync.OnceValue(func() any {
			instance, _ := do.InvokeNamed[any](r.scope, r.name) // fails only once do has stopped it
			return withMethods(instance)
		}),
	}
}

// withMethods turns a named pointer, such as type Replica *sql.DB, into the plain one. Only that can be stopped or asked for its health.
func withMethods(instance any) any {
	if v := reflect.ValueOf(instance); v.Kind() == reflect.Pointer && v.Type().Name() != "" {
		return v.Convert(reflect.PointerTo(v.Type().Elem())).Interface()
	}
	return instance
}

func ownEntry(s *Service, instance any) entry {
	instance = withMethods(instance)
	e := entry{name: diag.TypeName(s.typ), instance: func() any { return instance }, builtin: s.role == builtin}
	if name := s.doName.Load(); name != nil {
		e.key = doKey{s.container.root.ID(), *name}
	}
	return e
}

// update runs edit under the lock. It then fetches the instances of new entries, before do can replace them;
// that runs the hooks again, so the lock must be free.
func (l *ledger) update(edit func()) {
	l.mu.Lock()
	known := len(l.entries)
	if l.sawInvokeAs {
		l.enterInvoked()
	}
	edit()
	fresh := slices.Clone(l.entries[known:])
	l.mu.Unlock()
	for _, e := range fresh {
		e.instance()
	}
}

func (l *ledger) add(s *Service, instance any) {
	l.update(func() { l.entries = append(l.entries, ownEntry(s, instance)) })
}

func (l *ledger) enter(r *registration) {
	r.entered = true
	l.entries = append(l.entries, l.entryFor(r))
}

func (l *ledger) watch(r *registration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.registrations == nil {
		l.registrations = map[doKey]*registration{}
	}
	l.registered++
	r.order, r.replacesDo = l.registered, l.registrations[r.key()] != nil
	l.registrations[r.key()] = r
}

func (l *ledger) afterInvocation(scope *do.Scope, name string, err error) {
	if err != nil || scope.RootScope() != l.root {
		return
	}
	l.update(func() {
		r := l.registrations[doKey{scope.ID(), name}]
		if r == nil {
			l.sawInvokeAs = true
		} else if r.awaited() {
			l.enter(r)
		}
	})
}

// enterInvoked catches up with do.InvokeAs, which tells the hook the interface's name and not the service's.
func (l *ledger) enterInvoked() {
	for _, r := range l.awaited() {
		isIt := func(d do.ServiceDescription) bool { return r.key() == doKey{d.ScopeID, d.Service} }
		if !r.replacesDo && slices.ContainsFunc(r.scope.ListInvokedServices(), isIt) {
			l.enter(r)
		}
	}
}

func (l *ledger) awaited() []*registration {
	var awaited []*registration
	for _, r := range l.registrations {
		if r.awaited() {
			awaited = append(awaited, r)
		}
	}
	slices.SortFunc(awaited, func(a, b *registration) int { return a.order - b.order })
	return awaited
}

// detach keeps the instances that had a name in do, whatever do reports of that name from now on.
func (l *ledger) detach(key doKey) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range l.entries {
		if l.entries[i].key == key {
			l.entries[i].key = doKey{}
		}
	}
}

// afterShutdown strikes out what the user has had do stop, so that it is not stopped twice.
func (l *ledger) afterShutdown(scope *do.Scope, name string, err error) {
	key := doKey{scope.ID(), name}
	l.mu.Lock()
	delete(l.registrations, key)
	var last entry
	for _, e := range l.entries {
		if e.key == key {
			last = e
		}
	}
	l.mu.Unlock()
	skipped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if last.instance == nil || skipped || onlyCloses(last.instance()) {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = slices.DeleteFunc(l.entries, func(e entry) bool { return e.key == key })
}

// instances lists what exists without building anything, oldest first: the ready values that nothing has used,
// then the rest in the order in which they were finished. Built-ins and nil pointers are left out.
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
	l := &c.ledger
	l.update(func() {
		l.enterInvoked()
		for _, r := range l.awaited() {
			if r.kind == do.ServiceTypeEager {
				l.enter(r)
				l.entries[len(l.entries)-1].unused = true
			}
		}
		for _, e := range l.entries {
			if e.unused {
				unused = append(unused, e)
			} else {
				used = append(used, e)
			}
		}
	})
	return withoutBuiltins(append(unused, used...))
}
