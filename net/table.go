package net

import (
	"math"
	"net/url"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Table is an ordered list of routes, compiled into a tree. After the last call of [Table.Add], it is safe
// for concurrent use.
type Table struct {
	root          *node
	routes        []entry
	block         []leaf   // the current block of storage for leaves
	ranks         rank     // the rank of the next variant
	base          []string // segments of the base path
	ignoreCase    bool
	canHide       bool // Some route lacks MayPass, and so may hide a later one.
	pathLimit     int
	customMethods map[string]methodSet
	steps         map[string]*step // by signature
}

// TableOptions are the settings that all routes of a table share.
type TableOptions struct {
	// CaseInsensitive ignores the case of literals. Values keep theirs.
	CaseInsensitive bool
	// PathLimit is the length in bytes of the longest decoded path. Zero means no limit.
	PathLimit int
	// Base is a decoded path, such as "/app", that stands before every pattern.
	Base string
}

// Route is a route to add to a [Table].
type Route struct {
	Pattern *Pattern
	// MayPass says that the route can decline a request, and so hides no other.
	MayPass bool
	// TakesOptions makes a route that names no method match OPTIONS requests too.
	TakesOptions bool
}

// entry is a route that has been added.
type entry struct {
	Route
	// reachable holds the methods for which earlier routes do not hide this one completely.
	reachable methodSet
	nextRank  rank // the rank after that of the route's last variant
}

// Outcome says how a search ended.
type Outcome uint8

// The outcomes of a search.
const (
	Found       Outcome = iota
	NotFound            // No route matches the path.
	WrongMethod         // Some routes match the path, but none of them matches the method.
	UnsafePath          // The path holds a dot segment, a NUL or invalid UTF-8.
	LongPath            // The path is longer than the limit.
)

// NewTable makes an empty table.
func NewTable(options TableOptions) *Table {
	if options.PathLimit <= 0 || options.PathLimit > math.MaxInt32-1 {
		options.PathLimit = math.MaxInt32 - 1
	}
	return &Table{
		root:          &node{},
		base:          strings.FieldsFunc(options.Base, func(r rune) bool { return r == '/' }),
		ignoreCase:    options.CaseInsensitive,
		pathLimit:     options.PathLimit,
		customMethods: map[string]methodSet{},
		steps:         map[string]*step{},
	}
}

// Add appends a route. Routes are numbered from 0 as they are added. If earlier routes are certain to take
// every request that it matches, the route is not added, and hiddenBy lists their numbers.
func (t *Table) Add(route Route) (hiddenBy []int, err error) {
	// The search does not check segments that equal a literal, so every literal must be safe.
	if !isSafePath(t.basePath()) {
		return nil, diag.Errorf("a request below the base path %q is always refused.", t.basePath()).
			Fix("Remove the dot segment, NUL or invalid UTF-8.")
	}
	takes, err := t.methodsOf(route)
	if err != nil {
		return nil, err
	}
	variants := route.Pattern.variants
	for i := range variants {
		if err := t.compileSteps(&variants[i]); err != nil {
			return nil, err
		}
	}
	reachable, hiddenBy := t.reach(route.Pattern, takes)
	if reachable == 0 {
		return hiddenBy, nil
	}
	if route.Pattern.isConditional() {
		takes |= conditional
	}
	for i := range variants {
		t.insert(leaf{takes: takes, rank: t.ranks, route: int32(len(t.routes)), variant: &variants[i]})
		t.ranks++
	}
	t.canHide = t.canHide || !route.MayPass
	t.routes = append(t.routes, entry{Route: route, reachable: reachable, nextRank: t.ranks})
	return nil, nil
}

// Find searches for the first route that matches a request, and leaves the result in m. A HEAD request goes
// to a route that names HEAD if there is one, and is otherwise routed like GET.
func (t *Table) Find(m *Match, method string, u *url.URL) Outcome {
	path := u.Path
	// Most paths need no decoding, folding or trimming, and serve as their own search key.
	if u.RawPath != "" || t.ignoreCase || path == "" || len(path) > t.pathLimit || path[0] != '/' || path[len(path)-1] == '/' {
		return t.find(m, t.methodBit(method), u)
	}
	m.begin(t.methodBit(method), path, path)
	m.search(t.root, 0, 0)
	if m.leaf != nil && !m.unchecked {
		return Found
	}
	return t.outcome(m)
}

// find is the general form of Find, for a path whose search key may differ from the path itself.
func (t *Table) find(m *Match, method methodSet, u *url.URL) Outcome {
	m.leaf = nil
	if len(u.Path) > t.pathLimit {
		return LongPath
	}
	if u.Path == "*" || !isSafePath(u.Path) {
		return UnsafePath
	}
	path, key := u.Path, foldIf(t.ignoreCase, markEncodedSlashes(u))
	if !strings.HasPrefix(key, "/") { // http.StripPrefix can remove the leading slash.
		path, key = "/"+path, "/"+key
	}
	m.begin(method, path, strings.TrimRight(key, "/"))
	return t.resume(m)
}

// Skip continues a search as if the route that it found did not match the path.
func (t *Table) Skip(m *Match) Outcome {
	m.from = t.routes[m.leaf.route].nextRank
	return t.resume(m)
}

// resume searches the tree again, for the ranks from m.from on.
func (t *Table) resume(m *Match) Outcome {
	m.leaf, m.best = nil, noRank
	m.search(t.root, 0, 0)
	return t.outcome(m)
}

// outcome returns the result of a finished search, after retrying an unmatched HEAD as GET. It scans the
// path for unsafe content only if the search could not rule that out.
func (t *Table) outcome(m *Match) Outcome {
	switch {
	case m.leaf != nil && !m.unchecked:
		return Found
	case !isPlain(m.path) && !isSafePath(m.path):
		m.leaf = nil
		return UnsafePath
	case m.leaf != nil:
		return Found
	case m.method == methodHead:
		m.method, m.from, m.allowed = methodHeadAsGet, 0, 0
		return t.resume(m)
	case m.allowed != 0:
		return WrongMethod
	}
	return NotFound
}
