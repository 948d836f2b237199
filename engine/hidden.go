package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

func (c *compiler) hiddenError(end *endpoint, hiddenBy []int) error {
	var earlier []string
	for _, index := range hiddenBy {
		earlier = append(earlier, fmt.Sprintf("%s (%s)", c.endpoints[index].label, c.endpoints[index].info.Source))
	}
	verb := "takes"
	if len(earlier) > 1 {
		verb = "take"
	}
	fix := cmp.Or(constraintAdvice(c.endpoints[hiddenBy[0]].pattern, end.pattern), "Declare it first, or remove one of the routes.")
	return diag.Errorf("%s can never match: %s %s every request for it.", end.label, strings.Join(earlier, " and "), verb).Fix("%s", fix)
}

// constraintAdvice helps where a free parameter has swallowed a literal.
func constraintAdvice(earlier, hidden *net.Pattern) string {
	names := earlier.Params()
	if len(names) <= len(hidden.Params()) {
		return ""
	}
	for _, name := range slices.Backward(names) {
		if earlier.Constraint(name) == "" && !hidden.Has(name) {
			return "Declare it first, or constrain the parameter: @" + name + ":[0-9]+"
		}
	}
	return ""
}
