package declare

import (
	"cmp"
	"html/template"
	"io/fs"
	"reflect"
	"slices"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
)

// Settings are the options that both a group and a route can have. A nil field is not set.
//
// # Adding an option
//
// BodyLimit is an example of steps 1 to 7. The paths start at the root of the module.
//
//  1. Add a field here: a *Given[T] for a single value, or a slice for values that accumulate.
//  2. Add a line to [Settings.Inside], which says how the option is inherited: cmp.Or if the innermost value
//     wins, slices.Concat if the values accumulate. Without that line the option is always lost, even on the
//     route that sets it. TestInside_KeepsEveryField fails if it is missing.
//  3. Add the public methods: one of Route in engine/route.go, and one of Router in engine/router_options.go.
//     Each sets the field to withSource(r.registration, value), which records the caller's line and panics if the engine is
//     already built. A Resource has only the options that engine/resource.go forwards to its Router.
//  4. Read the option in planRoute, in internal/startup/compile/route.go. Its argument set holds the route's
//     settings with all that it inherits. Static files go through planRoute too, and so inherit the option.
//     An option that changes which URLs match, as Host does, is read in internal/startup/expand/pattern.go.
//  5. If requests need the value, add a field to Endpoint in internal/serving/exchange/program.go, and set it in
//     planRoute. Code in that package reads it from x.endpoint, as body.go does for BodyLimit. An option that
//     wraps the handler, as Status does, calls Handler.wrap in planRun instead. One that also wraps the route's
//     middleware, as Timeout does, is applied in compile/link.go, which must then not use Handler.bare.
//  6. Add the method's name to makesNothing in engine/cmd/flightvet/main_test.go. That is a module of its own,
//     so run "go test work", which includes it.
//  7. List the option in the table in docs/routing.md, and test it through the public API in package engine.
//
// If the option protects a controller's actions, and so must apply wherever their routes are declared, also add
// it to [Settings.Guards]. An option that makes no sense for a group belongs in [Route], and needs no line in
// Inside and no method of Router.
type Settings struct {
	Middleware, BeforeAction          []*Receiver
	AfterAction                       []any
	Constraints, Defaults, Persistent []*Param
	PathTypes                         []*Given[reflect.Type]
	ViewValues                        []*Given[ViewValue]
	Tags, Scopes                      []string
	Errors                            []int
	Replies                           []catalog.Reply
	// Required are the calls of RequireGuard. Public cancels those of outer groups.
	Required []*Given[[]container.Ref]

	BodyLimit                    *Given[int64]
	Timeout                      *Given[time.Duration]
	Views                        *Given[Views]
	Layout, Host, Scheme, Suffix *Given[string]
	Extensions, Security         *Given[[]string]
	RefuseUnknown                *Given[bool]
	Hidden, Underscored, Public  *Given[bool]
	Deprecated, Sniffs           *Given[bool]
}

// Inside returns the settings that apply to a group or route that has the settings inner and is declared inside
// s. Lists are concatenated, the outer items first. For a single value, the inner one wins if it is set.
func (s Settings) Inside(inner Settings) Settings {
	if inner.Public != nil {
		s.Required = nil
	}
	return Settings{
		PathTypes:     slices.Concat(s.PathTypes, inner.PathTypes),
		Required:      slices.Concat(s.Required, inner.Required),
		ViewValues:    slices.Concat(s.ViewValues, inner.ViewValues),
		Tags:          slices.Concat(s.Tags, inner.Tags),
		Scopes:        slices.Concat(s.Scopes, inner.Scopes),
		Errors:        slices.Concat(s.Errors, inner.Errors),
		Replies:       repliesInside(s.Replies, inner.Replies),
		Deprecated:    cmp.Or(inner.Deprecated, s.Deprecated),
		Sniffs:        cmp.Or(inner.Sniffs, s.Sniffs),
		Public:        cmp.Or(inner.Public, s.Public),
		RefuseUnknown: cmp.Or(inner.RefuseUnknown, s.RefuseUnknown),
		Middleware:    slices.Concat(s.Middleware, inner.Middleware),
		BeforeAction:  slices.Concat(s.BeforeAction, inner.BeforeAction),
		AfterAction:   slices.Concat(s.AfterAction, inner.AfterAction),
		Constraints:   slices.Concat(s.Constraints, inner.Constraints),
		Defaults:      slices.Concat(s.Defaults, inner.Defaults),
		Persistent:    slices.Concat(s.Persistent, inner.Persistent),
		BodyLimit:     cmp.Or(inner.BodyLimit, s.BodyLimit),
		Timeout:       cmp.Or(inner.Timeout, s.Timeout),
		Views:         cmp.Or(inner.Views, s.Views),
		Layout:        cmp.Or(inner.Layout, s.Layout),
		Host:          cmp.Or(inner.Host, s.Host),
		Scheme:        cmp.Or(inner.Scheme, s.Scheme),
		Suffix:        cmp.Or(inner.Suffix, s.Suffix),
		Extensions:    cmp.Or(inner.Extensions, s.Extensions),
		Security:      cmp.Or(inner.Security, s.Security),
		Hidden:        cmp.Or(inner.Hidden, s.Hidden),
		Underscored:   cmp.Or(inner.Underscored, s.Underscored),
	}
}

// repliesInside concatenates two lists of documented replies, and marks the outer ones as inherited. An outer
// reply loses its body if an inner reply has a body for the same status.
func repliesInside(outer, inner []catalog.Reply) []catalog.Reply {
	all := slices.Concat(outer, inner)
	for i := range outer {
		all[i].IsInherited = true
		replacesBody := func(own catalog.Reply) bool {
			return own.Status == all[i].Status && own.Body != catalog.Body{}
		}
		if slices.ContainsFunc(inner, replacesBody) {
			all[i].Body = catalog.Body{}
		}
	}
	return all
}

// Guards returns only the settings that follow a controller's actions, wherever their routes are declared.
func (s Settings) Guards() Settings {
	return Settings{
		Middleware:   s.Middleware,
		BeforeAction: s.BeforeAction,
		AfterAction:  s.AfterAction,
		PathTypes:    s.PathTypes,
		Required:     s.Required,
		Public:       s.Public,
	}
}

// Param is one call of Where, Default or Persist.
type Param struct {
	Call, Name, Value string
	Source            diag.Source
}

// Key returns a map key that identifies the call. A nested resource copies a constraint under another name, so
// the key leaves the name out. Persist is the exception, since one call of it can list several names.
func (p *Param) Key() Param {
	if p.Call == "Persist" {
		return *p
	}
	return Param{Call: p.Call, Value: p.Value, Source: p.Source}
}

// Views is one call of Views.
type Views struct {
	Files fs.FS
	Funcs template.FuncMap
}

// ViewValue is one call of ViewValue.
type ViewValue struct {
	Name     string
	Function any
}
