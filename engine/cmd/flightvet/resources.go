package main

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// restController has every action, so that the framework's own table gives their routes.
type restController interface {
	Index()
	Create()
	Store()
	Show()
	Edit()
	Update()
	Destroy()
}

var resourceOptions = []string{"Only", "Except", "Param", "SharedParam", "Action", "Map", "Alias"}

// resource returns a node as the engine would declare it, or nil if its routes or its name are unknown.
func (p *program) resource(n *node) *declare.Resource {
	mayBeChanged := slices.ContainsFunc(p.unknown.options, func(c *call) bool { return c.is("Resource", resourceOptions...) })
	if n == p.unknown || mayBeChanged {
		return nil
	}
	group, isComplete := p.group(n)
	declared := &declare.Resource{Group: group}
	for _, option := range inOrder(n.optionsNamed(resourceOptions...)) {
		args, ok := texts(option.Args)
		if !ok || !n.alwaysHas(option) {
			return nil
		}
		setOption(declared, option.Name, args)
	}
	if !isComplete && declared.Collection() == "" {
		return nil
	}
	return declared
}

// inOrder sorts the calls of one block. The walk meets the last of a chain first.
func inOrder(calls []*call) []*call {
	slices.SortFunc(calls, func(a, b *call) int { return a.At.Offset - b.At.Offset })
	return calls
}

func setOption(r *declare.Resource, name string, args []string) {
	switch options := &r.Options; name {
	case "Only":
		options.Only = append(append([]string{}, options.Only...), args...)
	case "Except":
		options.Except = append(options.Except, args...)
	case "Param":
		options.Param = args[0]
	case "SharedParam":
		options.Param, r.SharedParam = args[0], args[0]
	case "Alias":
		r.AliasBase = args[0]
	case "Map":
		options.Extra = append(options.Extra, resource.Route{Action: resource.Dashed(args[1]), Pattern: args[0], Method: args[1]})
	case "Action":
		if options.Methods == nil {
			options.Methods = map[string]string{}
		}
		options.Methods[args[0]] = args[1]
	}
}

// actionsOf returns the routes of a controller that has every method.
func actionsOf(options resource.Options) []resource.Route {
	// The error is for Only to name an extra action, or for a mistake that start-up reports.
	rest, _ := resource.Routes(reflect.TypeFor[restController](), resource.Options{Only: options.Only, Param: options.Param})
	for i, action := range rest {
		rest[i].Method = cmp.Or(options.Methods[action.Action], action.Method)
	}
	return slices.DeleteFunc(slices.Concat(options.Extra, rest), func(action resource.Route) bool {
		return slices.Contains(options.Except, action.Action)
	})
}

func (p *program) resourceRoutes(n *node) (routes []*route) {
	controller, declared := n.call.arg(1), p.resource(n)
	if declared == nil {
		for _, method := range controller.Methods {
			routes = append(routes, &route{node: n, handler: method})
		}
		return routes
	}
	_, isComplete := p.group(n)
	for _, action := range actionsOf(declared.Options) {
		r := &route{node: n, at: n.call.arg(0).At, handler: controller.method(action.Method), alias: declared.Alias(action.Action)}
		if r.handler == nil && controller.HasType {
			continue
		}
		for _, child := range n.children {
			if child.call.Name == "Route" && child.call.arg(0).Text == action.Action {
				r.handles = append(r.handles, child)
			}
		}
		r.parse(action.Pattern, declared.Group.Path(), isComplete)
		routes = append(routes, r)
	}
	return routes
}
