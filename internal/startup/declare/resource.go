package declare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flight/flight/resource"
)

// Resource is the REST routes of one controller.
type Resource struct {
	Group      *Group
	Controller *Receiver
	Options    resource.Options
	AliasBase  string
	// SharedParam, if it is the member's parameter, keeps its name in nested resources.
	SharedParam string
	// Routes hold the options of single actions, which are set before their patterns and handlers are known.
	Routes []ActionRoute
}

// ActionRoute is the options of one action.
type ActionRoute struct {
	Action string
	Route  *Route
}

// RouteOf returns the options of an action, or nil.
func (r *Resource) RouteOf(action string) *Route {
	if i := slices.IndexFunc(r.Routes, func(known ActionRoute) bool { return known.Action == action }); i >= 0 {
		return r.Routes[i].Route
	}
	return nil
}

// Collection returns the last word of the resource's path.
func (r *Resource) Collection() string { return LastLiteral(r.Group.Path()) }

// Alias returns the alias of an action's route.
func (r *Resource) Alias(action string) string {
	if r.AliasBase != "" {
		return r.AliasBase + "." + action
	}
	name := strings.TrimPrefix(r.Collection()+"."+action, ".")
	if parent := r.Group.NestedIn; parent != nil {
		return parent.Alias(name)
	}
	return name
}

func (r *Resource) memberParam() string { return cmp.Or(r.Options.Param, "id") }

func (r *Resource) parentParam() string {
	if r.SharedParam == r.memberParam() {
		return r.SharedParam
	}
	return resource.ParentParam(cmp.Or(r.Collection(), "parent"), r.memberParam())
}

// renameMember makes the constraints on this resource's member apply to it inside a nested resource.
// Those that an outer group set still apply to the nested resource's own member too.
func (r *Resource) renameMember(constraints []*Param) (renamed []*Param) {
	for _, setting := range constraints {
		isMember := setting.Name == r.memberParam() && r.parentParam() != r.memberParam()
		if isMember {
			renamed = append(renamed, &Param{setting.Call, r.parentParam(), setting.Value, setting.Source})
		}
		if !isMember || !slices.Contains(r.Group.Settings.Constraints, setting) {
			renamed = append(renamed, setting)
		}
	}
	return renamed
}
