package diag

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Error is one mistake in the user's program.
type Error struct {
	// Source is zero until a caller that has the line sets it. See [At].
	Source  Source
	problem error
	fix     string
	write   string // see Write
	level   int    // see Level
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

// Write records the exact text that should replace the mistake, for tools that read the log.
func (e *Error) Write(text string) *Error {
	e.write = text
	return e
}

// ToWrite returns the text that [Error.Write] has recorded in err or in an error that it wraps, or "".
func ToWrite(err error) string {
	for {
		found, ok := errors.AsType[*Error](err)
		if !ok || found.write != "" {
			return cmp.Or(found, &Error{}).write
		}
		err = found.problem
	}
}

// Level sets the level of a warning, which is 1 by default. Config.StrictLevel turns the warnings up to a level
// into errors. A release that adds warnings puts them on a new level, so that a strict program still starts.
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

// At sets the source line of the mistake.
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

// At adds a source line and a subject, such as "GET /users", to each error that is joined in err. The subject
// may be empty. If err is nil, so is the result.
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

// Split returns the errors that errors.Join has joined in err, at any depth.
func Split(err error) []error {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	// An error from fmt.Errorf with several %w has the same Unwrap method, but also text of its own, which splitting
	// would lose. Comparing the texts tells the two apart.
	if !ok || fmt.Sprint(errors.Join(joined.Unwrap()...)) != err.Error() {
		return []error{err}
	}
	var all []error
	for _, one := range joined.Unwrap() {
		all = append(all, Split(one)...)
	}
	return all
}

// Join is like errors.Join, but flattens joined errors and drops those whose text repeats an earlier one.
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
