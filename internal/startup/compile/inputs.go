package compile

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

// input plans an argument that is neither a service nor a scalar. If it is not an input struct or a Form either,
// it returns an error: most likely a service was not provided.
func (p planner) input(t reflect.Type) (exchange.Source, error) {
	object := pointee(t)
	if p.API.IsForm(object) {
		input, err := p.planInput(t, object.Field(0).Type)
		return exchange.FormSource(input, t), err
	}
	if !p.isInput(t) {
		return nil, p.unprovided(t, object)
	}
	input, err := p.planInput(t, object)
	return exchange.InputSource(input, t), err
}

func (c *compiler) isInput(t reflect.Type) bool {
	return pointee(t).Kind() == reflect.Struct && c.API.IsInput(pointee(t))
}

// suppliedTo returns the wanted types that the request, and not the container, must supply to a service's
// constructor or to those of its per-request dependencies.
func (c *compiler) suppliedTo(service *container.Service, isWanted func(reflect.Type) bool) (types []reflect.Type) {
	if !service.PerRequest() {
		return nil
	}
	isQueued := map[*container.Service]bool{service: true}
	for queue, next := []*container.Service{service}, 0; next < len(queue); next++ {
		for _, t := range queue[next].Needs() {
			switch need, isService := c.Services.Lookup(t); {
			case isService && need.PerRequest() && !isQueued[need]:
				isQueued[need] = true
				queue = append(queue, need)
			case !isService && isWanted(t) && !slices.Contains(types, t):
				types = append(types, t)
			}
		}
	}
	return types
}

// planInputsOf plans the input structs that a service's constructors take, and checks them against the route.
func (p planner) planInputsOf(service *container.Service) error {
	var errs []error
	for _, t := range p.suppliedTo(service, p.isInput) {
		_, err := p.planInput(t, pointee(t))
		for _, mistake := range diag.Split(err) {
			errs = append(errs, diag.Errorf("needs %s, which %w", service.Type(), mistake))
		}
	}
	return errors.Join(errs...)
}

// planInput plans the binding of the struct type object, which an argument of type t holds.
func (p planner) planInput(t, object reflect.Type) (*bind.Plan, error) {
	if object.Kind() != reflect.Struct {
		return nil, diag.Errorf("takes %s, but %s is no struct.", t, object).Fix("Give flight.Form a struct with tags, without a *.")
	}
	input, err := p.Program.Binder.Plan(object)
	var errs []error
	for _, mistake := range diag.Split(errors.Join(err, p.checkPathFields(input), p.checkHasBody(input))) {
		errs = append(errs, diag.Errorf("takes %s: %w", t, mistake))
	}
	for _, warning := range diag.Split(p.Program.Binder.Warnings(input)) {
		p.warn(diag.Errorf("in %s, %w", object, warning))
	}
	byName := map[string]reflect.Type{}
	for _, field := range input.Fields(bind.Path) {
		byName[field.Key] = field.Type
	}
	p.warnOfPathParams(object.String(), byName)
	if !slices.Contains(p.needs.Inputs, input) {
		p.needs.Inputs = append(p.needs.Inputs, input)
	}
	return input, errors.Join(errs...)
}

// unprovided returns the error for an argument that nothing can supply, with the most likely fix.
func (p planner) unprovided(t, object reflect.Type) error {
	if reflect.PointerTo(t) == exchange.EventsType || t == exchange.EventsType {
		return diag.Errorf("needs %s, but only a handler gets an event stream, and as a pointer.", t).Fix("Take %s in the handler.", exchange.EventsType)
	}
	if object.Kind() == reflect.Struct {
		if _, err := p.Program.Binder.Plan(object); err == nil {
			return diag.Errorf("needs %s, which nothing provides.", t).
				Fix("Embed flight.Input in it to fill it from the request, or add app.Provide(<a constructor of %s>)", t)
		}
	}
	if mayBeBody(object) {
		return unboundBody(t, object)
	}
	return p.Services.Unprovided(t)
}

// mayBeBody reports whether t is a map or a slice that JSON can fill. One whose items are functions, or
// interfaces with methods, more likely holds services.
func mayBeBody(t reflect.Type) bool {
	if t.Kind() != reflect.Map && t.Kind() != reflect.Slice {
		return false
	}
	isAbstract := t.Elem().Kind() == reflect.Interface && t.Elem().NumMethod() > 0
	return !isAbstract && jsonwriter.Unencodable(t) == nil
}

// unboundBody returns the error for a map or slice argument, which says how to read the body. If the type or its
// items are named types it may be a service, so the fix then mentions that too.
func unboundBody(t, object reflect.Type) error {
	fix := fmt.Sprintf("For a JSON body, take a struct that embeds flight.Input and has the field Body %s `body:\"json\"`, or call c.Bind.", object)
	if object == reflect.TypeFor[[]byte]() {
		fix = "For the body, take a *flight.Context and call c.Body."
	}
	if object.PkgPath() != "" || pointee(object.Elem()).PkgPath() != "" {
		fix += fmt.Sprintf("\nIf it is a service, add app.Provide(<a constructor of %s>)", t)
		if t.Kind() == reflect.Slice {
			fix += fmt.Sprintf("\nOr add its items one by one: app.Provide(flight.Into[%s](...))", t.Elem())
		}
	}
	return diag.Errorf("needs %s, which is neither an input nor a service.", t).Fix("%s", fix)
}

// checkPathFields returns an error for each field with a path tag whose parameter the route lacks.
func (p planner) checkPathFields(input *bind.Plan) error {
	if p.anyPath || p.isRule() { // A rule's parameters are not known until it runs.
		return nil
	}
	var names []string
	if p.route != nil {
		names = p.route.Endpoint.Pattern.Names()
	}
	var errs []error
	for _, field := range input.Fields(bind.Path) {
		if slices.Contains(names, field.Key) {
			continue
		}
		fix := diag.Suggest(field.Key, names, "Add the parameter, or correct the path tag.")
		if p.route == nil {
			fix = "It runs for every path. Give it to Use on a route or a group that has the parameter."
		}
		errs = append(errs, diag.Errorf("the field %s is read from @%s, which the route lacks.", field.Name, field.Key).Fix("%s", fix))
	}
	return errors.Join(errs...)
}

// checkHasBody finds two mistakes on a route that takes only GET: form tags where query tags were meant, and a
// resource's Create method where Store was meant.
func (p planner) checkHasBody(input *bind.Plan) error {
	route := p.declared()
	if route == nil || !input.HasBody() || !slices.Equal(route.Parsed.Methods(), []string{http.MethodGet}) {
		return nil
	}
	names := input.Takes
	method, _ := route.Handler.(declare.Method)
	switch {
	case slices.ContainsFunc([]bind.Source{bind.Path, bind.Query, bind.Header, bind.Cookie}, names):
		return nil
	case route.Resource != nil && method.Name == "Create":
		return diag.Errorf("it is read from the body, but Create answers GET with the form.").Fix("If it takes the POST, name it Store.")
	case !names(bind.JSON) && !names(bind.XML):
		return diag.Errorf("its form tags read the body, which a GET lacks.").Fix("Use query tags.")
	}
	return nil
}
