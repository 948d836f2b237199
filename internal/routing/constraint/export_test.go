package constraint

// Engine returns the name of the strategy that Match uses, so that a test can check that it has covered
// each one.
func (c *Constraint) Engine() string {
	switch {
	case c.runs != nil:
		return "runs"
	case c.words != nil:
		return "words"
	}
	return "regexp"
}
