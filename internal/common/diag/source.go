// Package diag words start-up errors: where a mistake was made, what is wrong, and how to mend it.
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

// ParseSource undoes String.
func ParseSource(text string) Source {
	file, number, _ := strings.Cut(text, ":")
	line, _ := strconv.Atoi(number) // without one, the Source is zero
	return Source{File: file, Line: line}
}

// Caller finds the nearest line on the stack that is not the framework's own.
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

// Placed is a value that is used later than it was given, with the place at which it was.
type Placed struct {
	Value  any
	Source Source
}
