package bind

// This file fills lists from a tree of nodes. Blank items are normally dropped. But a form may send a table as
// parallel lists, as in count=1&price=&count=2&price=5. There a blank must keep its position, or the 5 would move to
// the wrong row.

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/input/form"
)

// fillList sets a list from its nodes. It drops blank items, unless keepsBlanks is set or the item's type can
// represent a blank.
func (d *decoder) fillList(s *schema, nodes []*node, into reflect.Value, keepsBlanks bool) {
	elements, ok := d.elements(nodes)
	if !ok {
		d.fail("is a list: number its items, as in name[0]")
		return
	}
	d.startList(s, into, len(elements) > 0)
	var numbers []int
	for _, element := range elements {
		if !keepsBlanks && !s.holdsBlanks() && s.elem.t.Kind() != reflect.String && !slices.ContainsFunc(element, s.elem.isPresent) {
			continue // This row of the form was left blank.
		}
		position := len(numbers)
		numbers = append(numbers, indexOf(element[0], position))
		if place := d.nextItem(s, into, position, func() int { return len(elements) - position }); place.IsValid() {
			d.push(pathStep{index: numbers[position], limits: d.limits().items})
			d.fill(s.elem, element, place)
			d.pop()
			d.endItem(into, position)
		}
	}
	d.noteNumbers(numbers)
	d.checkLength(into, len(numbers))
}

// holdsBlanks reports whether a list's items can stand for no value, as pointers to numbers can.
func (s *schema) holdsBlanks() bool { return s.isScalarList() && s.elem.kind != scalarKind }

// isScalarList reports whether s is a list of scalars, which may be behind pointers or in wrappers.
func (s *schema) isScalarList() bool {
	return s.kind == listKind && s.elem.behindPointers().kind == scalarKind
}

// isTableColumn reports whether a list with blank items is a column of a table, which it is if another list of the
// object has as many items. The nodes are those of the object, and own are those of the member.
func (d *decoder) isTableColumn(object *schema, member *field, nodes, own []*node) bool {
	list := member.schema
	if !list.isScalarList() || member.isComma || d.source != Form && d.source != Query {
		return false
	}
	rows, _ := d.elements(own)
	blanks := 0
	for _, row := range rows {
		if !slices.ContainsFunc(row, list.elem.isPresent) {
			blanks++
		}
	}
	if blanks == 0 || blanks == len(rows) && !list.holdsBlanks() {
		return false
	}
	return slices.ContainsFunc(object.fields, func(other field) bool {
		if other.name == member.name || !other.schema.isScalarList() || other.isComma {
			return false
		}
		found := follow(nodes, other.keyPath)
		otherRows, _ := d.elements(found)
		return len(otherRows) == len(rows) && slices.ContainsFunc(found, other.schema.isPresent)
	})
}

// splitAtCommas splits the texts of a list with the comma option, and returns a node for each item that is not blank.
func (d *decoder) splitAtCommas(nodes []*node) (items []*node) {
	elements, ok := d.elements(nodes)
	if !ok {
		return nodes // fillList reports the error.
	}
	for _, n := range slices.Concat(elements...) {
		if n.children != nil || n.file != nil || n.problem != "" || n.text == "" || sourceOf(n.mediaType) == JSON {
			items = append(items, n)
			continue
		}
		for text := range strings.SplitSeq(n.text, ",") {
			if len(items) == form.MaxFields {
				d.fail(fmt.Sprintf("has more than %d items", form.MaxFields))
				return nil
			}
			text = strings.TrimSpace(text)
			if text != "" {
				items = append(items, &node{text: text})
			}
		}
	}
	return items
}

// elements groups the nodes of a=1&a=2, a[]=1&a[]=2 or a[0]=1&a[1]=2 by element, and reports false for any other form
// of key. Indexes only set the order: a[999999] makes a list of one.
func (d *decoder) elements(nodes []*node) (elements [][]*node, ok bool) {
	var numbered []*node
	for _, n := range nodes {
		if n.children == nil || d.source == XML {
			elements = append(elements, []*node{n})
			continue
		}
		for _, child := range n.children {
			switch {
			case child.name == "" && child.children == nil:
				elements = append(elements, []*node{child})
			case indexOf(child, -1) >= 0:
				numbered = append(numbered, child)
			default:
				return nil, false
			}
		}
	}
	slices.SortStableFunc(numbered, func(a, b *node) int { return cmp.Compare(indexOf(a, 0), indexOf(b, 0)) })
	return append(elements, groupByName(numbered)...), true
}

// indexOf returns a node's name as an index, or otherwise if it is not a number.
func indexOf(n *node, otherwise int) int {
	if index, err := strconv.ParseUint(n.name, 10, 31); err == nil {
		return int(index)
	}
	return otherwise
}

// groupByName groups nodes by their names, in the order in which those first appear.
func groupByName(nodes []*node) (groups [][]*node) {
	places := map[string]int{}
	for _, n := range nodes {
		if _, known := places[n.name]; !known {
			places[n.name] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[n.name]] = append(groups[places[n.name]], n)
	}
	return groups
}
