package diag

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
)

// Report collects mistakes, so that all are told at once.
type Report struct{ errs, warnings []error }

// Add keeps err, if there is one, at a source and under a subject. It says whether there was.
func (r *Report) Add(source Source, subject string, err error) bool {
	return r.Keep(At(source, subject, err))
}

// Keep is Add for mistakes that have their places.
func (r *Report) Keep(err error) bool {
	if err != nil {
		r.errs = append(r.errs, err)
	}
	return err != nil
}

// Warn is Add for a mistake that a released program may have, and so must start with.
func (r *Report) Warn(source Source, subject string, err error) {
	r.KeepWarning(At(source, subject, err))
}

// KeepWarning is Warn for those that have their places.
func (r *Report) KeepWarning(err error) {
	if err != nil {
		r.warnings = append(r.warnings, err)
	}
}

// Err returns the mistakes other than warnings.
func (r *Report) Err() error { return Sorted(r.errs...) }

// Warnings returns the rest.
func (r *Report) Warnings() error { return Sorted(r.warnings...) }

// Sorted joins mistakes, each once, by line within each file. Files keep the order in which they first appear.
func Sorted(mistakes ...error) error {
	errs := Split(Join(mistakes...))
	firstSeen := map[string]int{}
	for i, err := range slices.Backward(errs) {
		firstSeen[SourceOf(err).File] = i
	}
	slices.SortStableFunc(errs, func(a, b error) int {
		left, right := SourceOf(a), SourceOf(b)
		return cmp.Or(firstSeen[left.File]-firstSeen[right.File], left.Line-right.Line)
	})
	return errors.Join(errs...)
}

// SourceOf returns the place of a mistake, or the zero Source.
func SourceOf(err error) Source {
	if placed, ok := errors.AsType[*Error](err); ok {
		return placed.Source
	}
	return Source{}
}

// IsNil also finds a nil function, pointer or map inside an interface.
func IsNil(value any) bool {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Func, reflect.Pointer, reflect.Map:
		return v.IsNil()
	default:
		return value == nil
	}
}
