package dryrun

import (
	"reflect"
	"testing"
)

type node struct{ A, B, C, D, E, F, G, H, I, J, K, L []node }

func (n node) size() int {
	size := 1
	for _, field := range reflect.ValueOf(n).Fields() {
		for _, child := range field.Interface().([]node) {
			size += child.size()
		}
	}
	return size
}

func TestFilled_RecursiveTypeStaysSmall(t *testing.T) {
	filled := Filled(reflect.TypeFor[node](), nil).Interface().(node)
	if size := filled.size(); size > 5000 || len(filled.L) == 0 {
		t.Errorf("it has %d nodes, and %d in its last field", size, len(filled.L))
	}
}
