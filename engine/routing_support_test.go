package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

type vals = engine.Params

// matched returns the action that a request has matched, and its values, as in "post/view id=7 [a b] .json".
func matched(c *engine.Context) string {
	parts := []string{c.Route().Action}
	for _, name := range strings.Fields("lang article_id id slug year month day category page tag make model") {
		if value := c.Param(name); value != "" {
			parts = append(parts, name+"="+value)
		}
	}
	if args := c.Args(); len(args) > 0 && c.Route().Rule == "" {
		parts = append(parts, fmt.Sprint(args))
	}
	if c.Ext() != "" {
		parts = append(parts, "."+c.Ext())
	}
	return strings.TrimSpace(strings.Join(parts, " "))
}

// echoController is a controller whose actions answer with the result of matched.
type echoController struct{}

func (echoController) Index(c *engine.Context) string      { return matched(c) }
func (echoController) View(c *engine.Context) string       { return matched(c) }
func (echoController) Create(c *engine.Context) string     { return matched(c) }
func (echoController) Edit(c *engine.Context) string       { return matched(c) }
func (echoController) Delete(c *engine.Context) string     { return matched(c) }
func (echoController) Login(c *engine.Context) string      { return matched(c) }
func (echoController) ShowItems(c *engine.Context) string  { return matched(c) }
func (echoController) SomeAction(c *engine.Context) string { return matched(c) }
func (echoController) Undeclared() string                  { return "undeclared" }
func (echoController) Pair(first, second string) string    { return first + "+" + second }

// Link answers with the URL of the target in the header To.
func (echoController) Link(c *engine.Context) (string, error) {
	return c.URL(c.Request().Header.Get("To"))
}

func addEchoControllers(r *engine.Router, names ...string) {
	for _, name := range names {
		r.Controller(name, echoController{}).Actions("Index", "View", "Create", "Edit", "Delete", "Login", "ShowItems", "SomeAction", "Pair", "Link")
	}
}

type moduleFunc func(*engine.Router)

func (m moduleFunc) Register(r *engine.Router) { m(r) }

// routed is an engine whose checks chain.
type routed struct {
	*engine.Engine
	t    *testing.T
	root *engine.Router
}

func newRouted(t *testing.T, controllers ...string) routed {
	app := newApp()
	root := app.Group("", nil)
	addEchoControllers(root, controllers...)
	return routed{app, t, root}
}

// serves checks that a request is answered with 200 and the body want. A request without a method is a GET.
func (s routed) serves(request, want string) routed {
	s.t.Helper()
	if !strings.Contains(request, " ") {
		request = "GET " + request
	}
	ask(s.t, s.Engine, request).is(200, want)
	return s
}

func (s routed) refuses(status int, requests ...string) routed {
	s.t.Helper()
	for _, request := range requests {
		ask(s.t, s.Engine, request).status(status)
	}
	return s
}

func (s routed) links(target string, params vals, want string) routed {
	s.t.Helper()
	got, err := s.URL(target, params)
	if err != nil {
		got = err.Error()
	}
	equal(s.t, "URL of "+target, got, want)
	return s
}

// both checks a link, and where it leads.
func (s routed) both(target string, params vals, link, want string) routed {
	s.t.Helper()
	return s.links(target, params, link).serves(link, want)
}
