package bind

import "reflect"

// shadowTracker finds the embedded fields whose name an outer field has taken. Nothing can fill those, so their rules
// must not apply. The validator has one set of rules for each type, so a field counts as shadowed only if it is
// shadowed wherever its struct is used.
type shadowTracker struct {
	counts map[fieldID]int       // the number of schemas that fill each tagged field
	opaque map[reflect.Type]bool // the types in which an UnmarshalJSON may fill any field
}

// fieldID identifies a field by the struct that declares it.
type fieldID struct {
	owner reflect.Type
	name  string
}

func newShadowTracker() shadowTracker {
	return shadowTracker{map[fieldID]int{}, map[reflect.Type]bool{}}
}

func (s shadowTracker) count(f field, change int) { s.counts[fieldID{f.owner, f.Name}] += change }

// noteOpaque records that an UnmarshalJSON may fill any field of t, and of the types within it.
func (s shadowTracker) noteOpaque(t reflect.Type) { eachType(t, s.opaque, func(reflect.Type) {}) }

// isShadowed reports whether a field is tagged, and yet nothing fills it.
func (s shadowTracker) isShadowed(owner reflect.Type, name string) bool {
	counts, hasName := s.counts[fieldID{owner, name}]
	return hasName && counts == 0 && !s.opaque[owner]
}
