package main

import "github.com/flight/flight/internal/common/diag"

// checkPatterns finds the prefixes and the patterns that the engine would refuse.
func (p *program) checkPatterns() {
	for _, c := range p.calls {
		if prefix := c.arg(0); c.hasPrefix() && prefix.IsText && !isPrefix(prefix.Text) {
			p.report(c, prefix.At, diag.Errorf("the prefix %q starts with neither / nor (/.", prefix.Text).Fix("Write /%s", prefix.Text))
		}
	}
	for _, r := range p.routes {
		if r.mistake != nil && !r.node.isUncertain {
			p.report(r.node.call, r.at, r.mistake)
		}
	}
}
