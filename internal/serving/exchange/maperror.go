package exchange

import (
	"errors"
	"fmt"

	"github.com/flight/flight/internal/common/diag"
)

// ErrorMaps are the MapError functions of a group and those around it, in the order in which they are called.
type ErrorMaps []func(error) error

// mapError calls the MapError functions until one returns an *engine.HTTPError. The result also wraps err, for the
// log and for OnError.
func (x *Exchange) mapError(err error) error {
	maps := x.endpoint.ErrorMaps
	if x.endpoint.Route == nil {
		probe := *x.match
		maps, _ = x.program.Misses.ErrorMaps.Find(&probe, x.request.URL)
	}
	if maps == nil || isPanic(err) {
		return err
	}
	for _, fn := range *maps {
		if _, public := x.program.API.FailureIn(err); public != nil {
			break
		}
		var mapped error
		if panicked := diag.Catch(func() error { mapped = fn(err); return nil }); panicked != nil {
			return fmt.Errorf("MapError: %w, for: %w", panicked, err)
		}
		if diag.IsNil(mapped) {
			continue
		}
		mapped = diag.Inspectable(mapped)
		if !errors.Is(mapped, err) {
			mapped = fmt.Errorf("%w: %w", mapped, err)
		}
		err = mapped
	}
	return err
}
