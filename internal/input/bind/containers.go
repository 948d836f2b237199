package bind

// Every reader makes its pointers, lists and maps here, where their memory is counted.

import (
	"cmp"
	"fmt"
	"reflect"
	"unicode/utf8"
)

// fresh returns the place behind a pointer, with its defaults if it is new.
func (f *findings) fresh(s *shape, pointer reflect.Value) reflect.Value {
	if !pointer.IsNil() && s.elem.kind == objectKind {
		return pointer.Elem()
	}
	f.spend(1, s.elem.t.Size())
	pointer.Set(reflect.New(s.elem.t))
	s.elem.defaults.apply(pointer.Elem())
	return pointer.Elem()
}

// endPointer comes after the value behind a pointer has been read.
func (f *findings) endPointer(s *shape, pointer reflect.Value) {
	if s.elem.kind == objectKind && f.isSampled() {
		f.sample(pointer, omitNil.Text)
	}
}

// startList leaves a slice that is not nil, and has room for a few small items if some will come.
func (f *findings) startList(s *shape, list reflect.Value, expectsItems bool) {
	list.SetZero()
	switch size := s.elem.t.Size(); {
	case list.Kind() != reflect.Slice:
	case expectsItems:
		list.Grow(max(1, 64/max(1, int(size))))
		f.spend(list.Cap(), size)
	default:
		list.Set(reflect.MakeSlice(s.t, 0, 0))
	}
}

// largeList is the size from which a list gets room for all its items at once, since growing by steps takes five times that.
const largeList = 4 << 20

// growth returns how many items a full list should get room for, or 0 if it may have none. countLeft may be slow.
func (f *findings) growth(length int, size uintptr, countLeft func() int) int {
	more := max(1, length/2)
	if uintptr(length)*size >= largeList {
		more = countLeft()
		if most := f.limits().maxItems; most >= length && most-length < more && f.mayCut() {
			more = most - length + 1
		}
	}
	if !f.spend(more, size) {
		return 0
	}
	return more
}

// nextItem returns the place of a list's next item. It is invalid if the list takes no more.
func (f *findings) nextItem(s *shape, list reflect.Value, index int, countLeft func() int) reflect.Value {
	switch {
	case list.Kind() == reflect.Array && index >= list.Len(), list.Kind() == reflect.Slice && !f.takesItem(index):
		return reflect.Value{}
	case list.Kind() == reflect.Slice:
		if index == list.Cap() {
			list.Grow(f.growth(index, s.elem.t.Size(), countLeft))
		}
		if index == list.Cap() {
			return reflect.Value{}
		}
		list.SetLen(index + 1)
	}
	item := list.Index(index)
	s.elem.defaults.apply(item)
	return item
}

// endItem comes after a list's item has been read.
func (f *findings) endItem(list reflect.Value, index int) {
	if f.isSampled() && list.CanAddr() {
		f.sample(list.Slice(index, index+1), f.limits().itemTag)
	}
}

func (f *findings) checkLength(list reflect.Value, count int) {
	if list.Kind() == reflect.Array && count != list.Len() {
		f.fail(fmt.Sprintf("must have exactly %d items", list.Len()))
	}
}

// These describe the maps of Go's runtime, which allocates slots in groups.
const (
	mapSize    = 48
	groupSlots = 8
	largeSlot  = 128 // A larger value is kept outside its group.
)

func (f *findings) startMap(s *shape, into reflect.Value) {
	f.spend(1, mapSize)
	into.Set(reflect.MakeMap(s.t))
}

// spendOnEntry counts the memory for one more entry in a map that has count of them.
func (f *findings) spendOnEntry(count int, slot uintptr) {
	switch {
	case count == 0:
		f.spend(groupSlots, min(slot, largeSlot))
	case count >= groupSlots:
		f.spend(2, min(slot, largeSlot)) // A table is about half full.
	}
	if slot > largeSlot {
		f.spend(1, slot)
	}
}

const maxKey = 1 << 10

// setEntry adds one entry to a map. Read fills the value, and is called exactly once.
func (f *findings) setEntry(s *shape, into reflect.Value, name string, read func(reflect.Value)) {
	f.spendOnEntry(into.Len(), s.t.Key().Size()+s.elem.t.Size())
	key, value := reflect.New(s.t.Key()).Elem(), reflect.New(s.elem.t).Elem()
	s.elem.defaults.apply(value)
	f.push(step{name: cmp.Or(name, `""`), limits: f.limits().items})
	read(value)
	f.addEntry(s, into, name, key, value)
	f.pop()
	if f.isSampled() {
		one := reflect.MakeMap(s.t)
		one.SetMapIndex(key, value)
		f.sample(one, f.limits().itemTag)
	}
}

func (f *findings) addEntry(s *shape, into reflect.Value, name string, key, value reflect.Value) {
	switch err := s.parse(name, key); {
	case f.rules != nil && s.elem.behindPointers().kind != scalarKind && (len(name) > maxKey || f.trailLength() > 4*maxKey):
		f.fail("has a key that is too long") // The validator would copy it for each bad value below it.
	case err != nil:
		f.fail("has a key that " + err.Error())
	case !utf8.ValidString(name):
		f.fail("has a key that is not UTF-8")
	default:
		count := into.Len()
		into.SetMapIndex(key, value)
		if into.Len() == count {
			f.fail("is given more than once")
		}
	}
}

func (f *findings) trailLength() (length int) {
	for _, s := range f.trail {
		length += len(s.name)
	}
	return length
}
