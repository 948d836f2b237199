package bind

import "reflect"

// fillings finds the embedded fields whose name an outer field has taken. Nothing can fill those, so their rules
// must not apply. The validator has one set of rules for each type, so a field must be hidden wherever its struct is used.
type fillings struct {
	ways   map[declared]int      // How many shapes fill a field that has a name.
	opaque map[reflect.Type]bool // An UnmarshalJSON may fill anything in these.
}

type declared struct {
	owner reflect.Type
	name  string
}

func newFillings() fillings { return fillings{map[declared]int{}, map[reflect.Type]bool{}} }

func (all fillings) count(f field, change int) { all.ways[declared{f.owner, f.Name}] += change }

func (all fillings) noteOpaque(t reflect.Type) { eachType(t, all.opaque, func(reflect.Type) {}) }

func (all fillings) isHidden(owner reflect.Type, name string) bool {
	ways, hasName := all.ways[declared{owner, name}]
	return hasName && ways == 0 && !all.opaque[owner]
}
