package inject

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
)

// Path says which of a request's values fill the scalar arguments, in order.
type Path[C any] struct {
	// Required and Optional are the names of the values. A function takes either no values, or all of Required
	// followed by any number of Optional.
	Required, Optional []string
	// Value returns the text of the named value, or "" if it is absent.
	Value func(c C, name string) string
	// Invalid returns the error for a text that does not convert to the argument's type.
	Invalid func(name string, err error) error
	// Zone is the time zone of times that have no offset.
	Zone *time.Location
}

type scalarArgument struct {
	position int
	t        reflect.Type
	parse    scalar.Parser
}

// plan pairs the scalar arguments with the names, by position.
func (p Path[C]) plan(scalars []scalarArgument) ([]argument[C], error) {
	if len(scalars) == 0 {
		return nil, nil
	}
	names := slices.Concat(p.Required, p.Optional)
	if len(scalars) < len(p.Required) || len(scalars) > len(names) {
		return nil, countError(scalars, names)
	}
	arguments := make([]argument[C], len(scalars))
	for i, arg := range scalars {
		arguments[i] = argument[C]{arg.position, p.source(names[i], arg)}
	}
	return arguments, nil
}

// source returns a Source that parses the named value. An absent value becomes the zero value.
func (p Path[C]) source(name string, arg scalarArgument) Source[C] {
	absent := reflect.Zero(arg.t)
	return func(c C) (reflect.Value, error) {
		text := p.Value(c, name)
		if text == "" {
			return absent, nil
		}
		value := reflect.New(arg.t).Elem()
		if err := arg.parse(text, value); err != nil {
			return value, p.Invalid(name, err)
		}
		return value, nil
	}
}

// countError returns the error for a function that takes too many or too few values from the path.
func countError(scalars []scalarArgument, names []string) error {
	var types []string
	fix := "Take all of the path's parameters in order, or none and read them with c.Param."
	if len(names) == 0 {
		fix = "Add a parameter, as in /users/@id, or take an input struct to read the query or the body."
	}
	for _, arg := range scalars {
		types = append(types, arg.t.String())
		if strings.Contains(arg.t.String(), ".") && len(scalars) > len(names) {
			fix += fmt.Sprintf("\nIf %s is a service, add app.Provide(<a constructor of %[1]s>)", arg.t)
		}
	}
	has := "no parameter"
	if len(names) > 0 {
		has = fmt.Sprintf("%d (%s)", len(names), strings.Join(names, ", "))
	}
	return diag.Errorf("takes %d from the path (%s), which has %s here.", len(scalars), strings.Join(types, ", "), has).Fix("%s", fix)
}
