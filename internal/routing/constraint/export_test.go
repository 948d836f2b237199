package constraint

// Engine names what Match uses, so that a test can tell that it has met each.
func (c *Constraint) Engine() string {
	switch {
	case c.runs != nil:
		return "runs"
	case c.words != nil:
		return "words"
	}
	return "regexp"
}
