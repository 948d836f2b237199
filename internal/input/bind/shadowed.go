package bind

import "reflect"

// fillings finds the embedded fields whose name an outer field has taken. Nothing can fill those, so their rules
// must not apply. The validator has one set of rules for each type, so a field must be hidden wherever its struct is used.
type shadowTracker struct {
	counts map[fieldID]int       // How many shapes fill a field that has a name.
	opaque map[reflect.Type]bool // An UnmarshalJSON may fill anything in these.
}

type fieldID struct {
	owner reflect.Type
	name  string
}

func newShadowTracker() shadowTracker {
	return shadowTracker{map[fieldID]int{}, map[reflect.Type]bool{}}
}

func (s shadowTracker) count(f field, change int) { s.counts[fieldID{f.owner, f.Name}] += change }

func (s shadowTracker) noteOpaque(t reflect.Type) { eachType(t, s.opaque, func(reflect.Type) {}) }

func (s shadowTracker) isShadowed(owner reflect.Type, name string) bool {
	counts, hasName := s.counts[fieldID{owner, name}]
	return hasName && counts == 0 && !s.opaque[owner]
}
