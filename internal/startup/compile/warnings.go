package compile

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/output/xmlwriter"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

// This file finds declarations that would fail during a request, or be ignored. They are warnings and not
// errors, because earlier releases accepted them, and a program that has one must still start.

// warnOfRoute warns of problems with a route's pattern, status, result and layout.
func (c *compiler) warnOfRoute(route *Route, set declare.Settings) {
	declared := route.Declared
	warnings := slices.Concat(patternWarnings(declared.Parsed.Path()), []error{statusWarning(route), subtreeWarning(route, set)})
	if len(route.Filters) == 0 && !route.Handler.MayPass { // Otherwise the result is not what is sent.
		warnings = append(warnings, resultWarning(route.Handler, slices.Contains(declared.Parsed.Extensions(), "xml")))
	}
	c.report.Warn(declared.Source, route.Endpoint.Label, errors.Join(warnings...))
	if layout := declared.Settings.Layout; set.Views == nil && declare.ValueOf(layout) != "" {
		c.report.Warn(layout.Source, "", diag.Errorf("the layout %q belongs to no views.", layout.Value).Fix("Call Views on the route's group, or remove the call."))
	}
}

// statusWarning returns a warning if the route's Status has no effect, or forbids the body that its handler
// returns.
func statusWarning(route *Route) error {
	declared, result := route.Declared, route.Handler.Result
	switch status := declared.Status; {
	case status == 0:
	case route.Redirect != nil, declared.Stream != nil && declared.Stream.Status != 0 && declared.Stream.Status != status:
		return diag.Errorf("Status(%d) has no effect, since the route has a status of its own.", status).Fix("Remove the call.")
	case (status == http.StatusNoContent || status == http.StatusNotModified) && result != nil && !route.Handler.MayPass:
		return diag.Errorf("a %d has no body, so the %s of %s is never sent.", status, result, route.Handler.Name).Fix("Return only an error, or remove Status.")
	}
	return nil
}

// resultWarning returns a warning if a handler's result would not be encoded as its author expects.
func resultWarning(h Handler, asXML bool) error {
	if h.Result == nil || h.Result.Implements(exchange.ReaderType) {
		return nil
	}
	row := exchange.RowType(h.Result)
	if h.Result == httpHandlerType {
		return diag.Errorf("%s returns an http.Handler, which would be sent as JSON.", h.Name).Fix("Call it, and pass its result.")
	}
	if jsonwriter.MarshalsOnlyByPointer(h.Result) {
		return diag.Errorf("%s returns %s, whose own marshalling never runs: it has a pointer receiver.", h.Name, h.Result).Fix("Return a *%s.", h.Result)
	}
	if hidden := jsonwriter.Opaque(cmp.Or(row, h.Result)); hidden != nil {
		return diag.Errorf("%s returns %s, but no field of %s is exported, so it is sent as {}.", h.Name, h.Result, hidden).
			Fix("Give its fields upper-case first letters.")
	}
	if !asXML || row != nil {
		return nil
	}
	if err := xmlwriter.Check(h.Result); err != nil {
		return diag.Errorf("it takes the extension xml, but %s cannot be sent so: %v.", h.Result, err).Fix(`Tag the field xml:"-", or take xml out of Extensions.`)
	}
	return nil
}

// hookWarning returns a warning if middleware of type t has a Before or After method that would never run,
// because of a pointer receiver or a typo.
func hookWarning(t reflect.Type) error {
	for _, hook := range []string{"Before", "After"} {
		if _, has := t.MethodByName(hook); has {
			continue
		}
		if _, has := reflect.PointerTo(t).MethodByName(hook); has {
			return diag.Errorf("%s of %s never runs: it has a pointer receiver.", hook, t).Fix("Pass a *%s.", t)
		}
		for method := range t.Methods() {
			if diag.Distance(method.Name, hook) == 1 {
				return diag.Errorf("%s of %s never runs.", method.Name, t).Fix("Name it %s.", hook)
			}
		}
	}
	return nil
}

// warnOfControllerHooks warns of a controller's Before method, which never runs unless the controller is also
// used as middleware.
func (c *compiler) warnOfControllerHooks() {
	isSeen := map[reflect.Type]bool{}
	for m := range c.isPlanned {
		if m.Service != nil {
			isSeen[m.Service.Type()] = true
		}
	}
	for _, route := range c.Routes {
		method, ok := route.Declared.Handler.(declare.Method)
		if !ok || isSeen[method.Receiver.Service.Type()] {
			continue
		}
		t := method.Receiver.Service.Type()
		isSeen[t] = true
		if _, has := t.MethodByName("Before"); has && !c.isCalled(inject.MethodName(t, "Before")) {
			c.report.Warn(route.Declared.Source, "", diag.Errorf("Before of %s never runs: a controller is no middleware.", t).
				Fix("Give the controller to Use too, or rename the method."))
		}
	}
}

// isCalled reports whether the named function is used as a handler, as middleware, or as a hook such as
// BeforeAction.
func (c *compiler) isCalled(name string) bool {
	return slices.ContainsFunc(c.Routes, func(route *Route) bool { return route.Handler.Name == name }) ||
		slices.ContainsFunc(slices.Collect(maps.Keys(c.isPlanned)), func(m *declare.Receiver) bool { return diag.Name(m.Value) == name })
}

// warnOfUnclosedServices warns of a singleton that is provided by value, while its Close or Shutdown method has
// a pointer receiver.
func (c *compiler) warnOfUnclosedServices() {
	for _, service := range c.Services.Services() {
		t := service.Type()
		for _, stop := range []string{"Close", "Shutdown"} {
			_, onValue := t.MethodByName(stop)
			_, onPointer := reflect.PointerTo(t).MethodByName(stop)
			if onPointer && !onValue && service.Lifetime() == container.Singleton {
				c.report.Warn(diag.ParseSource(service.Source()), "", diag.Errorf("%s is never stopped: its %s has a pointer receiver.", t, stop).
					Fix("Provide a *%s, and take that where it is needed.", t))
			}
		}
	}
}

// warnOfEmptyGroups warns of a group that has guards but no routes. The routes that it was meant to guard have
// probably been declared on its parent.
func (c *compiler) warnOfEmptyGroups() {
	isUsed := map[*declare.Group]bool{}
	use := func(group *declare.Group) {
		for ; group != nil && !isUsed[group]; group = group.Parent {
			isUsed[group] = true
		}
	}
	all := slices.Concat(c.Routes, c.Statics)
	for _, route := range all {
		use(route.Declared.Group)
	}
	for _, controller := range c.Registry.Controllers {
		use(controller.Group)
	}
	for _, group := range c.Registry.Groups {
		set := group.Settings
		if isUsed[group] || group.Parent == nil || len(set.Middleware)+len(set.BeforeAction)+len(set.Required) == 0 {
			continue
		}
		prefix := strings.TrimRight(group.Path(), "/") + "/"
		const fix = "Declare the routes on the group, or remove it."
		isUnder := func(r *Route) bool { return strings.HasPrefix(r.Declared.Parsed.Path()+"/", prefix) }
		if i := slices.IndexFunc(all, isUnder); i >= 0 && prefix != "/" {
			c.report.Warn(group.Source, "", diag.Errorf("this group has no routes, so it does not guard %s (%s).", all[i].Endpoint.Label, all[i].Declared.Source).Fix(fix))
		} else if len(set.Required) > 0 {
			c.report.Warn(group.Source, "", diag.Errorf("this group has no routes, so its RequireGuard holds for none.").Fix(fix))
		}
	}
}

// warnOfDuplicatePrefixes warns of two groups that answer the misses under the same prefix, since only one of
// them is ever used.
func (c *compiler) warnOfDuplicatePrefixes(groups []*declare.Group) {
	type prefix struct{ scheme, host, path string }
	earlier := map[prefix][]*declare.Group{}
	for _, group := range groups {
		if group.Static == nil && group.NotFound == nil && group.MethodNotAllowed == nil {
			continue
		}
		set := group.Inherited()
		at := prefix{declare.ValueOf(set.Scheme), declare.ValueOf(set.Host), group.Path()}
		for _, first := range earlier[at] {
			c.warnOfDuplicatePrefix(first, group)
		}
		earlier[at] = append(earlier[at], group)
	}
}

// warnOfDuplicatePrefix compares two groups that have the same scheme, host and path.
func (c *compiler) warnOfDuplicatePrefix(first, second *declare.Group) {
	a, b := first.Inherited(), second.Inherited()
	if strings.Contains(first.Path(), "@") && len(a.Constraints)+len(b.Constraints) > 0 {
		return
	}
	if slices.Contains(first.Lineage(), second) {
		return
	}
	for what, both := range map[string]bool{
		"Static":           first.Static != nil && second.Static != nil,
		"NotFound":         first.NotFound != nil && second.NotFound != nil,
		"MethodNotAllowed": first.MethodNotAllowed != nil && second.MethodNotAllowed != nil,
	} {
		if both {
			c.report.Warn(second.Source, "", diag.Errorf("this %s is never asked: another has the same prefix (%s).", what, first.Source).
				Fix("Remove one of them, or give it another prefix."))
		}
	}
}
