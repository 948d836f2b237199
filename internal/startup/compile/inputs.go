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

// input plans an argument that is neither a service nor a scalar. Unless it is an input, it is a forgotten service.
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

// suppliedTo returns the wanted types among those that the constructors behind a service take, and that are no services.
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

// planInputsOf holds the inputs behind a service against the route.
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

// planInput plans the object that an argument of type t holds.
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
	p.doubtPlaces(object.String(), byName)
	if !slices.Contains(p.needs.Inputs, input) {
		p.needs.Inputs = append(p.needs.Inputs, input)
	}
	return input, errors.Join(errs...)
}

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

// mayBeBody reports whether a type is a map or a slice that JSON can fill. One of interfaces or functions holds services.
func mayBeBody(t reflect.Type) bool {
	if t.Kind() != reflect.Map && t.Kind() != reflect.Slice {
		return false
	}
	isAbstract := t.Elem().Kind() == reflect.Interface && t.Elem().NumMethod() > 0
	return !isAbstract && jsonwriter.Unencodable(t) == nil
}

// unboundBody says how to get the body. It also mentions services where the type or its items have a name, since those may be one.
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

func (p planner) checkPathFields(input *bind.Plan) error {
	if p.anyPath || p.isRule() { // a rule's names are not known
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
		fix := diag.Suggest(field.Key, names, "Add the parameter, or mend the path tag.")
		if p.route == nil {
			fix = "It runs for every path. Give it to Use on a route or a group that has the parameter."
		}
		errs = append(errs, diag.Errorf("the field %s is read from @%s, which the route lacks.", field.Name, field.Key).Fix("%s", fix))
	}
	return errors.Join(errs...)
}

// checkHasBody finds two slips on a route for GET alone: a form meant as a query, and Create meant as Store.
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
