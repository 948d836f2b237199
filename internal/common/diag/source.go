// Package diag builds start-up errors, which say where a mistake was made, what is wrong, and how to fix it:
//
//	main.go:31: GET /users: the handler is nil.
//	    Give a function, a method such as (*Users).Show, or an http.Handler.
//
// The code that finds a mistake describes it with [Errorf] and [Error.Fix]. A caller that has the source line
// adds it to a [Report], which collects all errors and warnings. Each text that is passed to Fix needs a case in
// internal/tests/advice, which checks that following the advice works.
//
// The package also has helpers for naming functions and types, for suggesting corrections, and for inspecting
// errors and panics.
package diag

import (
	"path"
	"runtime"
	"strconv"
	"strings"
)

const module = "github.com/flight/flight"

// Source is a line of the user's program.
type Source struct {
	File string
	Line int
}

// String returns the file's base name and the line: "main.go:31".
func (s Source) String() string {
	return path.Base(s.File) + ":" + strconv.Itoa(s.Line)
}

// ParseSource parses the result of [Source.String].
func ParseSource(text string) Source {
	file, number, _ := strings.Cut(text, ":")
	line, _ := strconv.Atoi(number) // Without a number, the line is 0.
	return Source{File: file, Line: line}
}

// Caller returns the nearest line on the stack that is outside the framework.
func Caller() Source {
	var callers [12]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !isFramework(frame) {
			return Source{File: frame.File, Line: frame.Line}
		}
	}
}

func isFramework(frame runtime.Frame) bool {
	rest, inModule := strings.CutPrefix(frame.Function, module)
	if !inModule || strings.HasSuffix(frame.File, "_test.go") {
		return false
	}
	for _, library := range []string{".", "/engine", "/container", "/internal/"} {
		if strings.HasPrefix(rest, library) {
			return true
		}
	}
	return false
}

// Placed is a value with the source line at which the program passed it, for code that uses the value later.
type Placed struct {
	Value  any
	Source Source
}
