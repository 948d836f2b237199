package view

import (
	"errors"
	"html/template"
	"maps"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// checkFuncs returns a copy of funcs that html/template accepts, and the errors in the original. A bad function is
// replaced by a stub, so that the files that call it are still checked.
func checkFuncs(funcs template.FuncMap) (template.FuncMap, error) {
	usable := template.FuncMap{}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(funcs)) {
		fn := funcs[name]
		if err := checkFunc(name, fn); err != nil {
			errs = append(errs, diag.Errorf("template function %q: %w.", name, err))
			fn = func() string { return "" }
			if checkFunc(name, fn) != nil {
				continue
			}
		}
		usable[name] = fn
	}
	return usable, errors.Join(errs...)
}

// checkFunc returns an error if fn cannot be a template function of that name.
func checkFunc(name string, fn any) error {
	if name == urlName {
		return errors.New("the name is taken by the built-in that links to routes")
	}
	if value := reflect.ValueOf(fn); value.Kind() == reflect.Func && value.IsNil() {
		return errors.New("it is nil")
	}
	err := diag.Catch(func() error {
		template.New("").Funcs(template.FuncMap{name: fn})
		return nil
	})
	if refusal, ok := errors.AsType[*diag.Panic](err); ok {
		return diag.Errorf("%v", refusal.Value)
	}
	return nil
}
