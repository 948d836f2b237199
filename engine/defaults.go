package engine

import (
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/scalar"
)

// checkDefaults refuses a default that an argument or an input's field cannot take, for which clients would get 400.
func (s site) checkDefaults(arguments map[string]reflect.Type) error {
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		errs = append(errs, s.checkDefault(name, arguments[name]))
	}
	for _, input := range s.end.inputs {
		for _, field := range input.Fields(bind.Path) {
			errs = append(errs, s.checkDefault(field.Key, field.Type))
		}
	}
	return errors.Join(errs...)
}

func (s site) checkDefault(name string, t reflect.Type) error {
	text, parse := s.end.pattern.Defaults()[name], scalar.ParserFor(t, s.config.TimeZone)
	if text == "" || parse == nil {
		return nil
	}
	if err := parse(text, reflect.New(t).Elem()); err != nil {
		return diag.Errorf("the default %q of @%s does not convert to %s.", text, name, t).Fix("Change the default, or the type that takes it.")
	}
	return nil
}
