package problem

import (
	"regexp"
	"strings"
)

// NearRoute is a route that almost fits a request.
type NearRoute struct {
	Route  string `json:"route"`
	Source string `json:"source"`
	Reason string `json:"reason"`
}

// Section is a table on the debug page.
type Section struct {
	Title string
	Rows  []Row
}

// Row is one line of a Section.
type Row struct{ Name, Value string }

// Frame is one call on a stack.
type Frame struct {
	Function, Place string
	IsLibrary       bool
}

var (
	framePattern = regexp.MustCompile(`(?m)^(\S.*?)(?:\([^()]*\))?\n\t(\S.*?)(?: \+0x\w+)?$`)
	libraryCall  = regexp.MustCompile(`^(created by )?(runtime|reflect|net/http|testing|github\.com/flight/flight/(engine|container|net|internal/[\w/]+))\.`)
)

// Frames parses d.Stack, and returns the frames from the call that panicked outwards.
func (d Details) Frames() (frames []Frame) {
	for _, found := range framePattern.FindAllStringSubmatch(d.Stack, -1) {
		if found[1] == "panic" {
			frames = nil // The frames before this one belong to the recovery.
			continue
		}
		name, _, _ := strings.Cut(found[1], "[")
		frames = append(frames, Frame{found[1][strings.LastIndexByte(name, '/')+1:], found[2], libraryCall.MatchString(found[1])})
	}
	return frames
}
