package declare

import (
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight/internal/common/diag"
)

// Group is a prefix, and what the routes under it share. Groups form a tree, whose root is the engine itself.
type Group struct {
	Parent      *Group
	Prefix      string
	Source      diag.Source
	NestedIn    *Resource // If it is set, that resource's member parameter comes before Prefix.
	AliasPrefix string
	Module      string // the module's name, or "" for a plain group
	Settings    Settings

	// Unlike Settings, these also apply to requests under the prefix that match no route.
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

// Path returns the group's full prefix. For comments nested in the resource /posts, that is
// "/posts/@post_id/comments".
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

// Lineage returns the groups from the root down to g.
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

// Qualify returns alias with the alias prefixes of the group and its parents before it, the outermost first.
func (g *Group) Qualify(alias string) string {
	for ; g != nil; g = g.Parent {
		alias = g.AliasPrefix + alias
	}
	return alias
}

// Inherited returns the settings that the group's routes inherit. The root's middleware is left out, because it
// wraps the whole engine, including requests that match no route, and would otherwise run twice.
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
