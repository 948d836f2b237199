package bind

import "reflect"

// IsPlanned reports whether valid inputs do without the validator.
func (p *Plan) IsPlanned() bool { return p.fastCheck != nil }

// Judge returns what the planned check says about an input, and what the validator says.
func (p *Plan) CheckBothWays(input reflect.Value) (bool, error) {
	return p.fastCheck(input), p.validator.Struct(input.Interface())
}
