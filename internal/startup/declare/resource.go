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
	// SharedParam is the name of the member parameter if that keeps its name in nested resources. Otherwise, @id of
	// /posts becomes @post_id there.
	SharedParam string
	// Routes hold the options of single actions, which are set before their patterns and handlers are known.
	Routes []ActionRoute
}

// ActionRoute is the options of one action.
type ActionRoute struct {
	Action string
	Route  *Route
}

// RouteOf returns the route that holds an action's options, or nil if none were set.
func (r *Resource) RouteOf(action string) *Route {
	if i := slices.IndexFunc(r.Routes, func(known ActionRoute) bool { return known.Action == action }); i >= 0 {
		return r.Routes[i].Route
	}
	return nil
}

// Collection returns the last literal segment of the resource's path, such as "posts".
func (r *Resource) Collection() string { return LastLiteral(r.Group.Path()) }

// Alias returns the alias of an action's route, such as "posts.show" or "posts.comments.show".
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

// memberParam returns the name of the parameter that identifies one member of the collection.
func (r *Resource) memberParam() string { return cmp.Or(r.Options.Param, "id") }

// parentParam returns the name that the member parameter has in the paths of nested resources.
func (r *Resource) parentParam() string {
	if r.SharedParam == r.memberParam() {
		return r.SharedParam
	}
	return resource.ParentParam(cmp.Or(r.Collection(), "parent"), r.memberParam())
}

// renameMember returns the constraints as a resource nested in r inherits them. A constraint on r's member
// parameter is copied under that parameter's new name, as from @id to @post_id. The original is dropped if r
// itself set it. If an outer group set it, it stays, and so also applies to the nested resource's own @id.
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
