package container

import (
	"reflect"
	"testing"
)

type (
	reachTop    struct{}
	reachMiddle struct{}
	reachBottom struct{}
)

func TestReach_AnswersFollowLaterDeclarations(t *testing.T) {
	c := New()
	c.Provide(Transient, func(*reachMiddle) *reachTop { return nil }, func(*reachBottom) *reachMiddle { return nil })
	top, _ := c.Lookup(reflect.TypeFor[*reachTop]())
	if top.Missing() == nil || top.PerRequest() {
		t.Error("the bottom is missing, and so not scoped")
	}
	c.Provide(Scoped, func() *reachBottom { return nil })
	if top.Missing() != nil || !top.PerRequest() {
		t.Error("the bottom is provided, and scoped")
	}
}

func TestReach_CycleKeepsNoFalseAnswer(t *testing.T) {
	c := New()
	c.Provide(Transient, func(*reachMiddle, *reachBottom) *reachTop { return nil }, func(*reachTop) *reachMiddle { return nil })
	c.Provide(Scoped, func() *reachBottom { return nil })
	for _, typ := range []reflect.Type{reflect.TypeFor[*reachTop](), reflect.TypeFor[*reachMiddle]()} {
		service, _ := c.Lookup(typ)
		if !service.PerRequest() {
			t.Errorf("%s reaches a scoped service", typ)
		}
	}
}
