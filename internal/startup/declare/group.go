package declare

import (
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight/internal/common/diag"
)

// Group is the routes under one prefix, and what they share.
type Group struct {
	Parent      *Group
	Prefix      string
	Source      diag.Source
	NestedIn    *Resource // whose member's parameter stands before Prefix
	AliasPrefix string
	Module      string // its name, if it is one
	Settings    Settings

	// These also answer requests under the prefix that have no route.
	CORS                       *Given[cors.Options]
	NotFound, MethodNotAllowed *Given[any]
	OnError                    any
	ErrorMaps                  []func(error) error
	Static                     *Static
}

// Static is one call of Static.
type Static struct {
	Files         fs.FS
	Fallback      *Given[string]
	Lifetime      time.Duration
	Precompressed bool
}

// Path returns the prefixes of the group and its parents, joined.
func (g *Group) Path() string {
	if g.Parent == nil {
		return g.Prefix
	}
	outer := g.Parent.Path()
	if g.NestedIn != nil {
		outer = strings.TrimRight(outer, "/") + "/@" + g.NestedIn.parentParam()
	}
	if g.Prefix == "" {
		return outer
	}
	return strings.TrimRight(outer, "/") + g.Prefix
}

// Lineage lists the root first, and g last.
func (g *Group) Lineage() (groups []*Group) {
	for ; g != nil; g = g.Parent {
		groups = append(groups, g)
	}
	slices.Reverse(groups)
	return groups
}

// Namespace returns the names of the modules around a group, as in "forum/admin/".
func (g *Group) Namespace() (names string) {
	for ; g != nil; g = g.Parent {
		if g.Module != "" {
			names = g.Module + "/" + names
		}
	}
	return names
}

// Qualify puts the alias prefixes of the group and its parents before a name.
func (g *Group) Qualify(alias string) string {
	for ; g != nil; g = g.Parent {
		alias = g.AliasPrefix + alias
	}
	return alias
}

// Inherited returns the settings that a group's routes get. The root's middleware is left out: it also wraps misses.
func (g *Group) Inherited() Settings {
	if g.Parent == nil {
		own := g.Settings
		own.Middleware = nil
		return own
	}
	outer := g.Parent.Inherited()
	if g.NestedIn != nil {
		outer.Constraints = g.NestedIn.renameMember(outer.Constraints)
	}
	return outer.Inside(g.Settings)
}

// LastLiteral returns the last segment of a pattern that is plain text, or "".
func LastLiteral(path string) string {
	for _, segment := range slices.Backward(strings.Split(path, "/")) {
		if segment != "" && !strings.ContainsAny(segment, "@*()[]") {
			return segment
		}
	}
	return ""
}
