package net

import (
	"math"
	"net/url"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Table is an ordered list of routes, compiled into a tree. Once filled, it is safe for concurrent use.
type Table struct {
	root          *node
	routes        []entry
	block         []leaf
	ranks         rank
	base          []string // its segments
	ignoreCase    bool
	canHide       bool // Some route cannot pass, and so may hide a later one.
	pathLimit     int
	customMethods map[string]methodSet
	steps         map[string]*step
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

// Route is what a table needs to know about a route.
type Route struct {
	Pattern *Pattern
	// MayPass says that the route can decline a request, and so hides no other.
	MayPass bool
	// TakesOptions returns a route for every method the OPTIONS requests too.
	TakesOptions bool
}

type entry struct {
	Route
	// reachable are the methods that earlier routes do not take away for every path.
	reachable methodSet
	nextRank  rank
}

// Outcome says how a search ended.
type Outcome uint8

// The outcomes of a search.
const (
	Found       Outcome = iota
	NotFound            // no route fits the path
	WrongMethod         // some route fits the path, and none of those the method
	UnsafePath          // the path holds a dot segment, a NUL or invalid UTF-8
	LongPath            // the path is past the limit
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

// Add appends a route; routes are numbered from 0 as they are added. A route that is certain to
// lose every request to earlier ones is not added, and hiddenBy lists those.
func (t *Table) Add(route Route) (hiddenBy []int, err error) {
	// The search trusts whatever equals a literal.
	if !isSafePath(t.basePath()) {
		return nil, diag.Errorf("a request below the base path %q is always refused.", t.basePath()).
			Fix("Remove the dot segment, NUL or invalid UTF-8.")
	}
	takes, err := t.methodsOf(route)
	if err != nil {
		return nil, err
	}
	spellings := route.Pattern.spellings
	for i := range spellings {
		if err := t.compileSteps(&spellings[i]); err != nil {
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
	for i := range spellings {
		t.insert(leaf{takes: takes, rank: t.ranks, route: int32(len(t.routes)), spelling: &spellings[i]})
		t.ranks++
	}
	t.canHide = t.canHide || !route.MayPass
	t.routes = append(t.routes, entry{Route: route, reachable: reachable, nextRank: t.ranks})
	return nil, nil
}

// Find searches for the first route that fits a request, and leaves the result in m.
// HEAD goes to a route that names it, else as GET would.
func (t *Table) Find(m *Match, method string, u *url.URL) Outcome {
	path := u.Path
	if u.RawPath != "" || t.ignoreCase || path == "" || len(path) > t.pathLimit || path[0] != '/' || path[len(path)-1] == '/' {
		return t.find(m, t.methodBit(method), u)
	}
	m.begin(t.methodBit(method), path, path) // an ordinary path is its own key
	if m.search(t.root, 0, 0); m.leaf != nil && !m.unchecked {
		return Found
	}
	return t.conclude(m)
}

func (t *Table) find(m *Match, method methodSet, u *url.URL) Outcome {
	m.leaf = nil
	if len(u.Path) > t.pathLimit {
		return LongPath
	}
	if u.Path == "*" || !isSafePath(u.Path) {
		return UnsafePath
	}
	path, key := u.Path, foldIf(t.ignoreCase, markEncodedSlashes(u))
	if !strings.HasPrefix(key, "/") { // as http.StripPrefix leaves it
		path, key = "/"+path, "/"+key
	}
	m.begin(method, path, strings.TrimRight(key, "/"))
	return t.resume(m)
}

// Skip continues a search as if the route that it found did not fit the path.
func (t *Table) Skip(m *Match) Outcome {
	m.from = t.routes[m.leaf.route].nextRank
	return t.resume(m)
}

func (t *Table) resume(m *Match) Outcome {
	m.leaf, m.best = nil, noRank
	m.search(t.root, 0, 0)
	return t.conclude(m)
}

// conclude checks the path only where the search has not: what equals a pattern's literal is known to be safe.
func (t *Table) conclude(m *Match) Outcome {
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
