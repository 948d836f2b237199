package net

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// methodSet has a bit for each standard method, and one for each other method that a table names.
type methodSet uint64

const (
	methodGet methodSet = 1 << iota
	methodPost
	methodPut
	methodPatch
	methodDelete
	methodHead
	methodOptions
	methodHeadAsGet // a HEAD request that no route names
	methodUnnamed   // any method that no route names
	firstCustomMethod

	// conditional is a flag, not a method. It marks a leaf whose route has a host or a scheme.
	conditional methodSet = 1 << 63

	commonMethods = methodGet | methodPost | methodPut | methodPatch | methodDelete
	// everyMethod is the set of a route that names no method. HEAD reaches it as methodHeadAsGet.
	everyMethod = ^(methodHead | methodOptions | conditional)
)

var commonMethodNames = [...]string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// splitMethods splits "GET|POST /path" into its methods and its path.
func splitMethods(text string) (methods []string, path string, err error) {
	if startsPath(text) || text == "" {
		return nil, text, nil
	}
	list, path, hasPath := strings.Cut(text, " ")
	if !hasPath && list != strings.ToUpper(list) {
		return nil, text, nil // This is a path without its slash, which the caller reports.
	}
	at := 0
	for method := range strings.SplitSeq(list, "|") {
		if !isMethod(method) {
			return nil, "", syntaxError(text, at, at+len(method), "a method is an upper-case word", "Write it as in GET /users or GET|POST /users.")
		}
		if !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
		at += len(method) + 1
	}
	return methods, strings.TrimSpace(path), nil
}

func isMethod(word string) bool {
	return word != "" && word[0] >= 'A' && strings.Trim(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") == ""
}

func (t *Table) methodBit(method string) methodSet {
	switch method {
	case http.MethodGet:
		return methodGet
	case http.MethodPost:
		return methodPost
	case http.MethodPut:
		return methodPut
	case http.MethodPatch:
		return methodPatch
	case http.MethodDelete:
		return methodDelete
	case http.MethodHead:
		return methodHead
	case http.MethodOptions:
		return methodOptions
	}
	if bit, named := t.customMethods[method]; named {
		return bit
	}
	return methodUnnamed
}

// listed returns the methods that a route adds to Allow.
func (s methodSet) listed() methodSet {
	if s&methodUnnamed != 0 {
		return commonMethods
	}
	return s
}

// methodsOf returns the methods that a route matches. It assigns a bit to each custom method that is new to
// the table.
func (t *Table) methodsOf(route Route) (takes methodSet, err error) {
	if len(route.Pattern.methods) == 0 {
		if route.TakesOptions {
			return everyMethod | methodOptions, nil
		}
		return everyMethod, nil
	}
	for _, method := range route.Pattern.methods {
		if t.methodBit(method) == methodUnnamed {
			bit := firstCustomMethod << len(t.customMethods)
			if bit == conditional {
				return 0, diag.Errorf("the table names more than %d methods of its own.", len(t.customMethods)).
					Fix("Leave the methods out of the pattern, and read c.Request().Method in its handler.")
			}
			t.customMethods[method] = bit
		}
		takes |= t.methodBit(method)
	}
	if takes&(methodGet|methodHead) == methodGet {
		takes |= methodHeadAsGet
	}
	return takes, nil
}

// Allow returns the Allow header for a path whose search ended in WrongMethod.
func (t *Table) Allow(m *Match) string {
	var names []string
	for _, name := range slices.Concat(commonMethodNames[:], slices.Sorted(maps.Keys(t.customMethods))) {
		if m.allowed&t.methodBit(name) != 0 {
			names = append(names, name)
		}
	}
	if m.allowed&(methodGet|methodHead) != 0 {
		names = append(names, http.MethodHead)
	}
	return strings.Join(append(names, http.MethodOptions), ", ")
}
