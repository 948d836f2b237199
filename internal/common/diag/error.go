package diag

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Error is one mistake in the user's program.
type Error struct {
	// Source is zero until the error reaches code that knows it: see [At].
	Source  Source
	problem error
	fix     string
	write   string
	level   int
}

// Errorf describes a mistake. As in fmt.Errorf, %w keeps a cause.
func Errorf(format string, args ...any) *Error {
	return &Error{problem: fmt.Errorf(format, args...)}
}

// Fix adds advice, which is printed indented below the problem.
func (e *Error) Fix(format string, args ...any) *Error {
	e.fix = fmt.Sprintf(format, args...)
	return e
}

// Write notes the very text to put in the mistake's place, for programs that read the log.
func (e *Error) Write(text string) *Error {
	e.write = text
	return e
}

// ToWrite returns what Write has noted anywhere in err, or "".
func ToWrite(err error) string {
	for {
		found, ok := errors.AsType[*Error](err)
		if !ok || found.write != "" {
			return cmp.Or(found, &Error{}).write
		}
		err = found.problem
	}
}

// Level makes the mistake a warning of a level above 1. A release that adds warnings gives them a
// new level, so that a program which was strict before still starts.
func (e *Error) Level(level int) *Error {
	e.level = level
	return e
}

// HighestLevel is the level of the newest warnings.
const HighestLevel = 2

// LevelOf returns the level of a warning.
func LevelOf(warning error) int {
	found, ok := errors.AsType[*Error](warning)
	if !ok {
		return 1
	}
	return max(found.level, LevelOf(found.problem))
}

// SplitByLevel returns the warnings up to a level, and those above it.
func SplitByLevel(warnings error, level int) (upTo, above error) {
	var low, high []error
	for _, warning := range Split(warnings) {
		if LevelOf(warning) <= level {
			low = append(low, warning)
		} else {
			high = append(high, warning)
		}
	}
	return errors.Join(low...), errors.Join(high...)
}

// At places the mistake in the user's program.
func (e *Error) At(source Source) *Error {
	e.Source = source
	return e
}

func (e *Error) Error() string {
	text := e.problem.Error()
	if e.Source != (Source{}) {
		text = e.Source.String() + ": " + text
	}
	if e.fix != "" {
		text += "\n    " + strings.ReplaceAll(e.fix, "\n", "\n    ")
	}
	return text
}

func (e *Error) Unwrap() error { return e.problem }

// At returns every error joined in err a source and a subject such as "GET /users", which may be empty.
func At(source Source, subject string, err error) error {
	var placed []error
	for _, one := range Split(err) {
		if subject != "" {
			one = fmt.Errorf("%s: %w", subject, one)
		}
		placed = append(placed, &Error{Source: source, problem: one})
	}
	return errors.Join(placed...)
}

// Split undoes errors.Join, at every depth.
func Split(err error) []error {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	// fmt.Errorf with several %w unwraps alike, but has words of its own that must not be lost.
	if !ok || fmt.Sprint(errors.Join(joined.Unwrap()...)) != err.Error() {
		return []error{err}
	}
	var all []error
	for _, one := range joined.Unwrap() {
		all = append(all, Split(one)...)
	}
	return all
}

// Join joins errors, and says only once what several of them say alike.
func Join(errs ...error) error {
	var distinct []error
	seen := map[string]bool{}
	for _, err := range Split(errors.Join(errs...)) {
		if text := err.Error(); !seen[text] {
			seen[text] = true
			distinct = append(distinct, err)
		}
	}
	return errors.Join(distinct...)
}
