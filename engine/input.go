package engine

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/form"
	"github.com/flight/flight/internal/problem"
)

// Input marks a struct as a request's input. A handler that takes a struct which embeds it gets the
// request bound by the tags path, query, header, cookie, json, xml and form, with the values of
// default tags, and checked by validate tags. A field is filled only from the sources that it names.
type Input struct{}

func (Input) isInput() {}

var inputType = reflect.TypeFor[interface{ isInput() }]()

// ValidationRule adds a rule for validate tags. The message follows a field's name: "must be even".
func (e *Engine) ValidationRule(name, message string, check validator.Func) {
	source, rule := e.registration.change(), bind.Rule{Name: name, Message: message, Check: check}
	if err := rule.Verify(); err != nil {
		e.registration.mistake(diag.Errorf("the validation rule %q cannot be added: %w", name, err).
			Fix("Give it a function, and a plain name of its own.").At(source))
		return
	}
	e.registry.rules = append(e.registry.rules, rule)
}

// Bind fills the struct that target points to, as for an [Input] argument. Malformed input gives an
// *HTTPError of 400, an unknown media type 415, and failed validation 422, with every bad field.
// After a 400 or 422 with fields, the others are filled.
// If the handler drops the error and answers nothing, the client gets it all the same.
func (c *Context) Bind(target any) error { return c.unlessHeeded(c.bindTarget(target)) }

func (c *Context) bindTarget(target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("c.Bind needs a pointer to a struct, and got %T", target)
	}
	plan, err := c.program.binder.Plan(pointer.Type().Elem())
	if err != nil {
		return fmt.Errorf("c.Bind cannot fill %T: %w", target, err)
	}
	return c.bind(plan, pointer.Elem())
}

func (c *Context) bind(plan *bind.Plan, into reflect.Value) error {
	return asHTTPError(plan.Bind(boundRequest{c}, into))
}

// boundRequest is a Context as the binder sees it.
type boundRequest struct{ *Context }

func (r boundRequest) ParsedForm() (*form.Form, error) { return r.form() }

func (r boundRequest) Body() ([]byte, error) {
	if err := r.checkUncompressed(); err != nil {
		return nil, err
	}
	return r.Context.Body()
}

// asHTTPError gives a reader's refusal the type that users know.
func asHTTPError(err error) error {
	if err == nil {
		return nil
	}
	refusal, ok := errors.AsType[*problem.Refusal](err)
	if !ok {
		return err
	}
	public := Error(refusal.Status, refusal.Message)
	for _, field := range refusal.Fields {
		public.Fields = append(public.Fields, FieldError(field))
	}
	return public
}

// bind plans an argument that is neither a service nor a scalar. Unless it is an input, it is a forgotten service.
func (s site) bind(t reflect.Type) (argumentSource, error) {
	object := t
	if t.Kind() == reflect.Pointer {
		object = t.Elem()
	}
	if object.Kind() != reflect.Struct || !reflect.PointerTo(object).Implements(inputType) {
		return nil, s.unprovided(t, object)
	}
	plan, err := s.binder.Plan(object)
	var errs []error
	for _, mistake := range diag.Split(errors.Join(err, s.checkPathFields(plan), s.checkHasBody(plan))) {
		errs = append(errs, diag.Errorf("takes %s: %w", t, mistake))
	}
	if s.end != nil {
		s.end.inputs = append(s.end.inputs, plan)
	}
	return func(c *Context) (reflect.Value, error) {
		pointer := reflect.New(object)
		if t == object {
			return pointer.Elem(), c.bind(plan, pointer.Elem())
		}
		return pointer, c.bind(plan, pointer.Elem())
	}, errors.Join(errs...)
}

func (s site) unprovided(t, object reflect.Type) error {
	if object.Kind() == reflect.Struct {
		if _, err := s.binder.Plan(object); err == nil {
			return diag.Errorf("needs %s, which nothing provides.", t).
				Fix("Embed flight.Input in it to fill it from the request, or add app.Provide(<a constructor of %s>)", t)
		}
	}
	return s.engine.services.Unprovided(t)
}

func (s site) checkPathFields(plan *bind.Plan) error {
	if s.anyPath || s.end != nil && s.end.route != nil && s.end.route.rule != nil { // a rule's names are not known
		return nil
	}
	var names []string
	if s.end != nil {
		names = s.end.pattern.Names()
	}
	var errs []error
	for _, field := range plan.Fields(bind.Path) {
		if !slices.Contains(names, field.Key) {
			errs = append(errs, diag.Errorf("the field %s is read from @%s, which the route lacks.", field.Name, field.Key).
				Fix("%s", diag.Suggest(field.Key, names, "Add the parameter, or mend the path tag.")))
		}
	}
	return errors.Join(errs...)
}

// checkHasBody finds two slips on a route for GET alone: a form meant as a query, and Create meant as Store.
func (s site) checkHasBody(plan *bind.Plan) error {
	if s.end == nil || s.end.route == nil || !plan.HasBody() || !slices.Equal(s.end.pattern.Methods(), []string{http.MethodGet}) {
		return nil
	}
	names := func(source bind.Source) bool { return len(plan.Fields(source)) > 0 }
	method, _ := s.end.route.handler.(methodOf)
	switch {
	case slices.ContainsFunc([]bind.Source{bind.Path, bind.Query, bind.Header, bind.Cookie}, names):
		return nil
	case s.end.route.resource != nil && method.name == "Create":
		return diag.Errorf("it is read from the body, but Create answers GET with the form.").Fix("If it takes the POST, name it Store.")
	case !names(bind.JSON) && !names(bind.XML):
		return diag.Errorf("its form tags read the body, which a GET lacks.").Fix("Use query tags.")
	}
	return nil
}

// withBodyFirst reads a body before the handler's services are built, so that a slow client does
// not hold a transaction open. Uploads are not read ahead: a stranger could fill the disk with them.
func withBodyFirst(next Handler) Handler {
	return func(c *Context) error {
		if !c.isMultipart() {
			_, _ = c.Body() // binding gets the same error
		}
		return next(c)
	}
}
