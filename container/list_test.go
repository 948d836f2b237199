package container_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/samber/do/v2"

	"github.com/flight/flight/container"
)

type (
	listed interface{ fmt.Stringer }
	plugin struct {
		name  string
		stops *[]string
	}
	absent struct{}
)

func (p *plugin) String() string     { return p.name }
func (p *plugin) Close()             { *p.stops = append(*p.stops, p.name) }
func (p *plugin) HealthCheck() error { return errors.New(p.name + " is ill") }

func listIn(t *testing.T, c *container.Container, scope *container.Scope) string {
	t.Helper()
	if err := c.Check(); err != nil {
		t.Fatal(err)
	}
	service, _ := c.Lookup(reflect.TypeFor[[]listed]())
	list, err := service.Get(scope, nil)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(list.Interface().([]listed))
}

func TestList_KeepsOrderAndLifetimes(t *testing.T) {
	var stops []string
	built := 0
	numbered := func(name string) func() *plugin {
		return func() *plugin { built++; return &plugin{fmt.Sprint(name, built), &stops} }
	}
	c := container.New()
	c.Provide(container.Singleton, container.Into[listed](numbered("single")), container.Into[listed](&plugin{"value", &stops}))
	c.Provide(container.Scoped, container.Into[listed](numbered("scoped")))
	c.Provide(container.Singleton, container.Into[listed](container.Of[*plugin]()), numbered("shared"))
	first := new(container.Scope)
	got := listIn(t, c, first) + listIn(t, c, first) + listIn(t, c, new(container.Scope))
	if want := "[single1 value scoped2 shared3][single1 value scoped2 shared3][single1 value scoped4 shared3]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if ill := c.HealthCheck(t.Context()); len(ill) != 3 || ill["[]container_test.listed #2"] == nil {
		t.Errorf("health: %v", ill)
	}
	if err := c.Shutdown(context.Background()); err != nil || fmt.Sprint(stops) != "[shared3 value single1]" {
		t.Errorf("stopped %v, %v", stops, err)
	}
}

func TestList_LongUndoneOverriddenAndInvoked(t *testing.T) {
	c := container.New()
	c.Provide(container.Singleton, container.Into[listed](&plugin{name: "a"}))
	undo := c.Checkpoint()
	for range 200 {
		c.Provide(container.Singleton, container.Into[listed](&plugin{name: "b"}))
	}
	if got := listIn(t, c, nil); strings.Count(got, "b") != 200 {
		t.Errorf("got %s", got)
	}
	undo()
	if got := listIn(t, c, nil) + fmt.Sprint(do.MustInvoke[[]listed](c.Injector())); got != "[a][a]" {
		t.Errorf("after the undo: %s", got)
	}
	c.Provide(container.Singleton, container.Into[listed](func(*absent) *plugin { return nil }))
	c.Override([]listed{&plugin{name: "fake"}})
	if got := listIn(t, c, nil); got != "[fake]" {
		t.Errorf("after the override: %s", got)
	}
	if services := c.Services(); len(services) != 1 {
		t.Errorf("%d services are in force, want only the override", len(services))
	}
}

func TestList_Mistakes(t *testing.T) {
	for want, providers := range map[string][]any{
		"needs *container_test.absent, which nothing provides": {container.Into[listed](func(*absent) *plugin { return nil })},
		"needs *container_test.plugin, which nothing provides": {container.Into[listed](container.Of[*plugin]())},
		"not assignable to container_test.listed":              {container.Into[listed](&absent{})},
		"flight.Of provides *container_test.absent":            {container.Into[listed](container.Of[*absent]())},
		"the provider is nil":                                  {container.Into[listed](nil)},
		"is provided twice":                                    {container.Into[listed](&plugin{}), []listed{}},
		"-> []container_test.listed (flight.Into)":             {container.Into[listed](func([]listed) *plugin { return nil })},
	} {
		c := container.New()
		c.Provide(container.Singleton, providers...)
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "list_test.go:") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	c := container.New()
	c.Provide(container.Scoped, container.Into[listed](func() *plugin { return nil }))
	c.Provide(container.Singleton, func([]listed) *absent { return nil })
	if err := c.Check(); err == nil || !strings.Contains(err.Error(), "needs []container_test.listed #1 (through flight.Into), which is scoped") {
		t.Errorf("a singleton keeps a scoped item: %v", err)
	}
}
