package bind

// The JSON reader and the tree reader both allocate their pointers, lists and maps here. This is where that memory is
// counted, and where items are sampled for early validation. See limits.go for both.

import (
	"cmp"
	"fmt"
	"reflect"
	"unicode/utf8"
)

// allocPointee returns the value that a pointer points to, ready to be filled. An existing struct is reused. Anything
// else is allocated anew, with its defaults.
func (d *decoder) allocPointee(s *schema, pointer reflect.Value) reflect.Value {
	if !pointer.IsNil() && s.elem.kind == objectKind {
		return pointer.Elem()
	}
	d.reserve(1, s.elem.t.Size())
	pointer.Set(reflect.New(s.elem.t))
	s.elem.defaults.apply(pointer.Elem())
	return pointer.Elem()
}

// endPointer is called after the value behind a pointer has been read. It may sample that value.
func (d *decoder) endPointer(s *schema, pointer reflect.Value) {
	if s.elem.kind == objectKind && d.isSampled() {
		d.sample(pointer, omitNil.Text)
	}
}

// startList empties a list. A slice becomes non-nil, with capacity for a few small items if expectsItems is set.
func (d *decoder) startList(s *schema, list reflect.Value, expectsItems bool) {
	list.SetZero()
	switch size := s.elem.t.Size(); {
	case list.Kind() != reflect.Slice:
	case expectsItems:
		list.Grow(max(1, 64/max(1, int(size))))
		d.reserve(list.Cap(), size)
	default:
		list.Set(reflect.MakeSlice(s.t, 0, 0))
	}
}

// largeList is the size in bytes from which a list gets capacity for all its items at once. Growing it in steps would
// allocate five times as much.
const largeList = 4 << 20

// growth returns the number of items by which a full list should grow, or 0 if the memory limit forbids that. It calls
// countLeft, which may be slow, only for a large list.
func (d *decoder) growth(length int, size uintptr, countLeft func() int) int {
	more := max(1, length/2)
	if uintptr(length)*size >= largeList {
		more = countLeft()
		if most := d.limits().maxItems; most >= length && most-length < more && d.mayTruncate() {
			more = most - length + 1
		}
	}
	if !d.reserve(more, size) {
		return 0
	}
	return more
}

// nextItem extends a list, and returns its new item with the defaults set. It returns the zero Value if the list takes
// no more items.
func (d *decoder) nextItem(s *schema, list reflect.Value, index int, countLeft func() int) reflect.Value {
	switch {
	case list.Kind() == reflect.Array && index >= list.Len(), list.Kind() == reflect.Slice && !d.takesItem(index):
		return reflect.Value{}
	case list.Kind() == reflect.Slice:
		if index == list.Cap() {
			list.Grow(d.growth(index, s.elem.t.Size(), countLeft))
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

// endItem is called after a list's item has been read. It may sample that item.
func (d *decoder) endItem(list reflect.Value, index int) {
	if d.isSampled() && list.CanAddr() {
		d.sample(list.Slice(index, index+1), d.limits().itemTag)
	}
}

// checkLength records an error if an array was sent with the wrong number of items.
func (d *decoder) checkLength(list reflect.Value, count int) {
	if list.Kind() == reflect.Array && count != list.Len() {
		d.fail(fmt.Sprintf("must have exactly %d items", list.Len()))
	}
}

// These describe the maps of Go's runtime, which allocates slots in groups.
const (
	mapSize    = 48
	groupSlots = 8
	largeSlot  = 128 // A larger value is kept outside its group.
)

func (d *decoder) startMap(s *schema, into reflect.Value) {
	d.reserve(1, mapSize)
	into.Set(reflect.MakeMap(s.t))
}

// reserveEntry counts the memory for one more entry in a map that has count entries of slot bytes each.
func (d *decoder) reserveEntry(count int, slot uintptr) {
	switch {
	case count == 0:
		d.reserve(groupSlots, min(slot, largeSlot))
	case count >= groupSlots:
		d.reserve(2, min(slot, largeSlot)) // A table is about half full.
	}
	if slot > largeSlot {
		d.reserve(1, slot)
	}
}

// maxKey bounds the length of a map's key, if the values below it are validated.
const maxKey = 1 << 10

// setEntry adds one entry to a map. It calls read exactly once, to fill the value.
func (d *decoder) setEntry(s *schema, into reflect.Value, name string, read func(reflect.Value)) {
	d.reserveEntry(into.Len(), s.t.Key().Size()+s.elem.t.Size())
	key, value := reflect.New(s.t.Key()).Elem(), reflect.New(s.elem.t).Elem()
	s.elem.defaults.apply(value)
	d.push(pathStep{name: cmp.Or(name, `""`), limits: d.limits().items})
	read(value)
	d.addEntry(s, into, name, key, value)
	d.pop()
	if d.isSampled() {
		one := reflect.MakeMap(s.t)
		one.SetMapIndex(key, value)
		d.sample(one, d.limits().itemTag)
	}
}

// addEntry parses name into key and stores the entry, or records why it cannot.
func (d *decoder) addEntry(s *schema, into reflect.Value, name string, key, value reflect.Value) {
	switch err := s.parse(name, key); {
	case d.validator != nil && s.elem.behindPointers().kind != scalarKind && (len(name) > maxKey || d.pathLength() > 4*maxKey):
		d.fail("has a key that is too long") // The validator would copy it for each bad value below it.
	case err != nil:
		d.fail("has a key that " + err.Error())
	case !utf8.ValidString(name):
		d.fail("has a key that is not UTF-8")
	default:
		count := into.Len()
		into.SetMapIndex(key, value)
		if into.Len() == count {
			d.fail("is given more than once")
		}
	}
}

// pathLength returns the total length of the names on the current path.
func (d *decoder) pathLength() (length int) {
	for _, s := range d.path {
		length += len(s.name)
	}
	return length
}
