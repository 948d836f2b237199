package bind

import "reflect"

// IsPlanned reports whether valid inputs do without the validator.
func (p *Plan) IsPlanned() bool { return p.isValid != nil }

// Judge returns what the planned check says about an input, and what the validator says.
func (p *Plan) Judge(input reflect.Value) (bool, error) {
	return p.isValid(input), p.rules.Struct(input.Interface())
}
