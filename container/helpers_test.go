package container

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type (
	db      struct{ name string }
	repo    struct{ db *db }
	orders  struct{ repo *repo }
	request struct{ id int }
	user    struct{ request *request }
	store   interface{ Load() string }
	fake    struct{}
)

func (d *db) Load() string { return d.name }
func (*fake) Load() string { return "fake" }

func newDB() *db                { return &db{name: "real"} }
func newRepo(d *db) *repo       { return &repo{d} }
func newOrders(r *repo) *orders { return &orders{r} }
func newUser(r *request) *user  { return &user{r} }
func dbFromOrders(*orders) *db  { return &db{} }
func namedDB(name string) func() *db {
	return func() *db { return &db{name: name} }
}

var errBoom = errors.New("boom")

type testHost struct {
	ctx     context.Context
	request *request
}

func (h testHost) Supply(reflect.Type) reflect.Value { return reflect.ValueOf(h.request) }
func (h testHost) Context() context.Context          { return h.ctx }

func newHost(id int) Host { return testHost{context.Background(), &request{id}} }

func newContainer() *Container { return New(reflect.TypeFor[*request]()) }

func lookup[T any](t testing.TB, c *Container) *Service {
	t.Helper()
	s, ok := c.Lookup(reflect.TypeFor[T]())
	if !ok {
		t.Fatalf("nothing provides %s", reflect.TypeFor[T]())
	}
	return s
}

func get[T any](t testing.TB, c *Container) T {
	t.Helper()
	return valueOf[T](t, lookup[T](t, c), nil, nil)
}

func valueOf[T any](t testing.TB, s *Service, scope *Scope, host Host) T {
	t.Helper()
	v, err := s.Get(scope, host)
	succeeds(t, err)
	if v.Type() != reflect.TypeFor[T]() {
		t.Fatalf("got a %s, want a %s", v.Type(), reflect.TypeFor[T]())
	}
	instance, _ := v.Interface().(T)
	return instance
}

func getErr(s *Service, scope *Scope, host Host) error {
	_, err := s.Get(scope, host)
	return err
}

func adopt(t *testing.T, c *Container, x any) *Service {
	t.Helper()
	s, err := c.Adopt(x)
	succeeds(t, err)
	return s
}

func succeeds(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func says(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error: %v\nwant it to contain: %s", err, part)
		}
	}
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

// nextLine returns the source of the line below the call.
func nextLine() string {
	_, file, line, _ := runtime.Caller(1)
	return file[strings.LastIndexByte(file, '/')+1:] + ":" + strconv.Itoa(line+1)
}

// journal records what was stopped or finished.
type journal []string

func (j *journal) note(name string) { *j = append(*j, name) }

func (j *journal) reads(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(*j, want) {
		t.Fatalf("got %q, want %q", *j, want)
	}
}

// closer returns a distinct closable type for each K.
type closer[K any] struct {
	name    string
	journal *journal
}

func (c *closer[K]) Close() error {
	c.journal.note(c.name)
	return nil
}

type (
	first  = closer[[1]int]
	second = closer[[2]int]
	third  = closer[[3]int]
)
