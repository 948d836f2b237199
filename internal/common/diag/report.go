package diag

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
)

// Report collects errors and warnings, so that the user sees all of them at once. The zero value is ready to
// use.
type Report struct{ errs, warnings []error }

// Add records err with a source line and a subject, and reports whether err is not nil. So a caller can write
//
//	if report.Add(source, subject, err) {
//		return
//	}
func (r *Report) Add(source Source, subject string, err error) bool {
	return r.Keep(At(source, subject, err))
}

// Keep is like Add, for errors that already have their source lines.
func (r *Report) Keep(err error) bool {
	if err != nil {
		r.errs = append(r.errs, err)
	}
	return err != nil
}

// Warn records a warning, if err is not nil. Use it instead of Add for a mistake that earlier releases accepted,
// because a program that has it must still start.
func (r *Report) Warn(source Source, subject string, err error) {
	r.KeepWarning(At(source, subject, err))
}

// KeepWarning is like Warn, for warnings that already have their source lines.
func (r *Report) KeepWarning(err error) {
	if err != nil {
		r.warnings = append(r.warnings, err)
	}
}

// Err returns the errors, sorted and joined, or nil.
func (r *Report) Err() error { return Sorted(r.errs...) }

// Warnings returns the warnings, sorted and joined, or nil.
func (r *Report) Warnings() error { return Sorted(r.warnings...) }

// Sorted joins errors without duplicates, sorted by line within each file. Files keep the order in which they
// first appear.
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

// SourceOf returns the source line of an error, or the zero Source.
func SourceOf(err error) Source {
	if placed, ok := errors.AsType[*Error](err); ok {
		return placed.Source
	}
	return Source{}
}

// IsNil reports whether value is nil, or holds a nil function, pointer or map.
func IsNil(value any) bool {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Func, reflect.Pointer, reflect.Map:
		return v.IsNil()
	default:
		return value == nil
	}
}
