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

// Settings are the options that both a group and a route can have. A nil one is not set.
type Settings struct {
	Middleware, BeforeAction          []*Receiver
	AfterAction                       []any
	Constraints, Defaults, Persistent []*Param
	PathTypes                         []*Given[reflect.Type]
	ViewValues                        []*Given[ViewValue]
	Tags, Scopes                      []string
	Errors                            []int
	Replies                           []catalog.Reply
	// Required are the calls of RequireGuard. Public frees from those of outer groups.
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

// Inside returns the settings of something that stands inside s: lists grow, and the rest is replaced.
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

// repliesInside lets an inner body replace the outer ones of its status.
func repliesInside(outer, inner []catalog.Reply) []catalog.Reply {
	all := slices.Concat(outer, inner)
	for i := range outer {
		all[i].IsInherited = true
		if slices.ContainsFunc(inner, func(own catalog.Reply) bool { return own.Status == all[i].Status && own.Body != catalog.Body{} }) {
			all[i].Body = catalog.Body{}
		}
	}
	return all
}

// Guards gives only the settings that go with a controller's actions, wherever their routes are declared.
func (s Settings) Guards() Settings {
	return Settings{Middleware: s.Middleware, BeforeAction: s.BeforeAction, AfterAction: s.AfterAction, PathTypes: s.PathTypes, Required: s.Required, Public: s.Public}
}

// Param is one call of Where, Default or Persist.
type Param struct {
	Call, Name, Value string
	Source            diag.Source
}

// Key is the same for a setting and for its copy under a nested resource's name.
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
