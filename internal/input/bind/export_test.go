package bind

import "reflect"

// IsPlanned reports whether valid inputs do without the validator.
func (p *Plan) IsPlanned() bool { return p.fastCheck != nil }

// CheckBothWays returns the result of the fast check for an input, and that of the validator.
func (p *Plan) CheckBothWays(input reflect.Value) (bool, error) {
	return p.fastCheck(input), p.validator.Struct(input.Interface())
}
