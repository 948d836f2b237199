package background

import (
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
)

// record is a list to which several goroutines add.
type record[T any] struct {
	mu    sync.Mutex
	items []T
}

func (r *record[T]) add(item T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.items = append(r.items, item)
}

func (r *record[T]) all() []T {
	r.mu.Lock()
	defer r.mu.Unlock()
	return append([]T(nil), r.items...)
}

type log struct{ record[string] }

func (l *log) Write(line []byte) (int, error) {
	l.add(string(line))
	return len(line), nil
}

func (l *log) count(part string) int { return strings.Count(strings.Join(l.all(), ""), part) }

// newJob plans a function whose arguments are an event, if first is set, and its *Run.
func newJob(fn any, first inject.Source[*Run]) *Job {
	function, _ := inject.Function[*Run](fn)
	self := func(r *Run) (reflect.Value, error) { return reflect.ValueOf(r), nil }
	plan, err := inject.New(function, inject.Site[*Run]{
		Services: container.New(), First: first,
		Supply: func(reflect.Type) (inject.Source[*Run], error) { return self, nil },
	})
	if err != nil {
		panic(err)
	}
	return &Job{Name: "job", Plan: plan}
}

func listener[E any](fn func(E, *Run)) *Job {
	job := newJob(fn, (*Run).Event)
	job.Event = reflect.TypeFor[E]()
	return job
}

func start(tb testing.TB, listeners, events int, jobs ...*Job) (*Runner, *log) {
	tb.Helper()
	r, logs := NewRunner(), &log{}
	r.Listen(jobs, Settings{ListenerLimit: listeners, EventLimit: events, Logger: zerolog.New(logs)})
	r.Start()
	return r, logs
}

// commit does what a request with those events does when it succeeds.
func commit[E any](r *Runner, events ...E) (isOverCapacity bool) {
	outbox := r.NewOutbox(nil)
	for _, event := range events {
		outbox.Emit(event)
	}
	return outbox.Close(true)
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
