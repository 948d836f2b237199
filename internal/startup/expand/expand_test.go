package expand_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
	"github.com/flight/flight/resource"
)

type posts struct{}

func (posts) Index()   {}
func (posts) Show()    {}
func (posts) ShowAll() {}

// misnamed has Delete where a resource expects Destroy.
type misnamed struct{}

func (misnamed) Index()  {}
func (misnamed) Delete() {}

func login() {}
func audit() {}

func given[T any](value T) *declare.Given[T] { return &declare.Given[T]{Value: value} }

func use(middleware ...any) []*declare.Receiver {
	return declare.Receivers(diag.Source{}, middleware...)
}

func where(name, regex string) []*declare.Param {
	return []*declare.Param{{Call: "Where", Name: name, Value: regex}}
}

// scope fills a registry from within one group, as an engine.Router does.
type scope struct {
	*declare.Group
	registry *declare.Registry
}

func newRoot() scope {
	root := &declare.Group{}
	return scope{root, &declare.Registry{Root: root, Groups: []*declare.Group{root}}}
}

func (s scope) group(prefix string, middleware ...any) scope {
	group := &declare.Group{Parent: s.Group, Prefix: prefix, Settings: declare.Settings{Middleware: use(middleware...)}}
	s.registry.Groups = append(s.registry.Groups, group)
	return scope{group, s.registry}
}

func (s scope) module(name string) scope {
	inner := s.group("/" + name)
	inner.Module = name
	return inner
}

func (s scope) route(pattern string, handler any) *declare.Route {
	route := &declare.Route{Group: s.Group, Pattern: pattern, Handler: handler}
	s.registry.Entries = append(s.registry.Entries, declare.Entry{Route: route})
	return route
}

func (s scope) resource(path string, controller any) *declare.Resource {
	res := &declare.Resource{Group: s.group(path).Group, Controller: use(controller)[0]}
	s.registry.Entries = append(s.registry.Entries, declare.Entry{Resource: res})
	return res
}

func (s scope) controller(name string, methods ...string) *declare.Controller {
	ctl := &declare.Controller{Group: s.group("").Group, Name: name, Receiver: use(posts{})[0], Methods: methods}
	s.registry.Controllers = append(s.registry.Controllers, ctl)
	return ctl
}

// expander returns an Expander in which no action of the controller "picky" accepts a path.
func (s scope) expander(report *diag.Report) *expand.Expander {
	acceptsPath := func(route *expand.Route) bool { return route.Action.Controller.Name != "picky" }
	return expand.New(s.registry, container.New(), report, acceptsPath)
}

// describe returns a route's methods and shortest path, then its action, alias, constraints and middleware.
func describe(route *expand.Route) string {
	pattern := route.Parsed
	words := []string{strings.Join(pattern.Methods(), "|"), pattern.Templates()[0].Path, declare.ValueOf(route.Alias)}
	if route.Action != nil {
		words = append(words, route.Action.Name)
	}
	for _, name := range pattern.Params() {
		if regex := pattern.Constraint(name); regex != "" {
			words = append(words, name+"="+regex)
		}
	}
	for _, middleware := range route.Effective().Middleware {
		words = append(words, "+"+diag.Name(middleware.Value))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

type testCase struct {
	name    string
	declare func(root scope)
	want    []string
	// err and warning are parts of what is reported. If one is empty, nothing of its kind may be.
	err, warning string
}

func run(t *testing.T, cases []testCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			root, report := newRoot(), new(diag.Report)
			c.declare(root)
			expander := root.expander(report)
			var got []string
			for _, route := range expander.Routes(false) {
				got = append(got, describe(route))
			}
			expander.CheckUnapplied()
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q\nwant %q", got, c.want)
			}
			checkError(t, report.Err(), c.err)
			checkError(t, report.Warnings(), c.warning)
		})
	}
}

func checkError(t *testing.T, err error, part string) {
	t.Helper()
	if (err == nil) != (part == "") || !strings.Contains(fmt.Sprint(err), part) {
		t.Errorf("got the error %v, want %q", err, part)
	}
}

func TestRoutes_Patterns(t *testing.T) {
	run(t, []testCase{
		{name: "the nearest constraint wins", declare: func(root scope) {
			api := root.group("/api")
			api.Settings.Constraints = where("id", "a+")
			api.route("/group/@id", audit)
			api.route("/inline/@id:b+", audit)
			api.route("/own/@id", audit).Settings.Constraints = where("id", "c+")
			api.route("/none", audit)
		}, want: []string{"/api/group/{id} id=a+", "/api/inline/{id} id=b+", "/api/own/{id} id=c+", "/api/none"}},
		{name: "a constraint that no route uses", declare: func(root scope) {
			root.Settings.Constraints = where("slug", "a+")
			root.route("/@id", audit)
		}, want: []string{"/{id}"}, err: "Where names @slug"},
		{name: "a bad route is left out", declare: func(root scope) {
			root.route("/@id/@id", audit)
			root.route("/good", audit)
		}, want: []string{"/good"}, err: "/@id/@id"},
	})
}

func TestRoutes_Resources(t *testing.T) {
	run(t, []testCase{
		{name: "in the order of declaration", declare: func(root scope) {
			root.route("/before", audit)
			root.resource("/posts", posts{})
			root.route("/after", audit)
		}, want: []string{"/before", "GET /posts posts.index", "GET /posts/{id} posts.show", "/after"}},
		{name: "options of one action", declare: func(root scope) {
			res := root.resource("/posts", posts{})
			options := &declare.Route{Group: res.Group, Alias: given("post"), Settings: declare.Settings{Middleware: use(login)}}
			res.Routes = []declare.ActionRoute{{Action: "show", Route: options}}
		}, want: []string{"GET /posts posts.index", "GET /posts/{id} post +login"}},
		{name: "options of an unknown action", declare: func(root scope) {
			root.resource("/posts", posts{}).Routes = []declare.ActionRoute{{Action: "shw", Route: &declare.Route{}}}
		}, want: []string{"GET /posts posts.index", "GET /posts/{id} posts.show"}, err: `Did you mean "show"?`},
		{name: "a method mapped twice has one alias", declare: func(root scope) {
			extra := []resource.Route{{Pattern: "GET /all", Method: "ShowAll"}, {Pattern: "GET /every", Method: "ShowAll"}}
			root.resource("/posts", posts{}).Options = resource.Options{Only: []string{}, Extra: extra}
		}, want: []string{"GET /posts/all posts.show-all", "GET /posts/every"}},
		{name: "a method with another framework's name", declare: func(root scope) {
			root.resource("/posts", misnamed{})
		}, want: []string{"GET /posts posts.index"}, warning: "its method Delete gets no route"},
		{name: "that method routed elsewhere", declare: func(root scope) {
			root.resource("/posts", misnamed{})
			root.route("POST /delete", misnamed.Delete)
		}, want: []string{"GET /posts posts.index", "POST /delete"}},
	})
}

func TestRoutes_Controllers(t *testing.T) {
	run(t, []testCase{
		{name: "forms of a name", declare: func(root scope) {
			root.route("/a", "Post->ShowAll")
			root.route("/b", "post")
			root.controller("post", "Index", "ShowAll")
		}, want: []string{"/a post/show-all", "/b post/index"}},
		{name: "the own module comes first", declare: func(root scope) {
			forum := root.module("forum")
			root.controller("post", "Index", "Show")
			forum.controller("post", "Index")
			forum.route("/own", "post/index")
			forum.route("/outer", "post/show")
			forum.route("/rooted", "/post/index")
		}, want: []string{"/forum/own forum/post/index", "/forum/outer post/show", "/forum/rooted post/index"}},
		{name: "middleware follows the action, once", declare: func(root scope) {
			admin := root.group("/admin", login)
			admin.controller("post", "Show")
			admin.route("/in", "post/show")
			root.route("/out", "post/show").Settings.Middleware = use(audit)
		}, want: []string{"/admin/in post/show +login", "/out post/show +login +audit"}},
		{name: "an undeclared method", declare: func(root scope) {
			root.controller("post", "Index")
			root.route("/a", "post/show")
		}, err: `no controller declares the action "post/show"`},
		{name: "one name twice", declare: func(root scope) {
			root.controller("post", "Index")
			root.controller("Post", "Show")
		}, err: "the name is already taken"},
	})
}

const convention = "@controller/@action"

func TestRoutes_Conventions(t *testing.T) {
	run(t, []testCase{
		{name: "a route for each declared action", declare: func(root scope) {
			root.route("/"+convention, convention)
			root.controller("post", "Index", "ShowAll")
		}, want: []string{"/post/index post/index", "/post/show-all post/show-all"}},
		{name: "underscored", declare: func(root scope) {
			root.Settings.Underscored = given(true)
			root.controller("post", "ShowAll")
			root.route("/"+convention, convention)
		}, want: []string{"/post/show_all post/show-all"}},
		{name: "a constraint selects actions", declare: func(root scope) {
			root.controller("post", "Index", "Show")
			root.route("/@action:s.+", "post/@action")
		}, want: []string{"/show post/show"}},
		{name: "controllers out of reach", declare: func(root scope) {
			root.controller("post", "Index")
			root.controller("picky", "Index")
			root.group("/inner").controller("user", "Index")
			root.module("forum").controller("topic", "Index")
			root.route("/"+convention, convention)
		}, want: []string{"/post/index post/index"}},
		{name: "no action fits", declare: func(root scope) {
			root.route("/"+convention, convention)
		}, err: "no declared action fits"},
		{name: "an optional @action", declare: func(root scope) {
			root.controller("post", "Index")
			root.route("/@controller(/@action)", convention)
		}, err: "the handler uses @action"},
	})
}

func TestRoutes_ConventionsKeepGuards(t *testing.T) {
	// both declares a convention, and after it an explicit route to the same action.
	both := func(onConvention, onExplicit declare.Settings, conventionMethods, explicitMethods string) func(scope) {
		return func(root scope) {
			root.controller("post", "Show")
			root.route(conventionMethods+"/"+convention, convention).Settings = onConvention
			root.route(explicitMethods+"/x", "post/show").Settings = onExplicit
		}
	}
	using := func(middleware ...any) declare.Settings { return declare.Settings{Middleware: use(middleware...)} }
	none := declare.Settings{}
	run(t, []testCase{
		{name: "missing middleware", declare: both(using(audit), using(login), "", ""), want: []string{"/x post/show +login"}},
		{name: "more middleware", declare: both(using(login, audit), using(login), "", ""),
			want: []string{"/post/show post/show +login +audit", "/x post/show +login"}},
		{name: "missing BeforeAction", declare: both(none, declare.Settings{BeforeAction: use(login)}, "", ""), want: []string{"/x post/show"}},
		{name: "missing host", declare: both(none, declare.Settings{Host: given("a.example")}, "", ""), want: []string{"/x post/show"}},
		{name: "missing scheme", declare: both(none, declare.Settings{Scheme: given("https")}, "", ""), want: []string{"/x post/show"}},
		{name: "methods are narrowed", declare: both(none, none, "", "POST "), want: []string{"POST /post/show post/show", "POST /x post/show"}},
		{name: "no method in common", declare: both(none, none, "GET ", "POST "), want: []string{"POST /x post/show"}},
	})
}

func TestRootRoute_KeepsGuards(t *testing.T) {
	for _, isGuarded := range []bool{false, true} {
		root := newRoot()
		root.controller("post", "Index")
		explicit := root.route("GET /posts", posts.Index)
		if isGuarded {
			explicit.Settings.Middleware = use(login)
		}
		expander := root.expander(new(diag.Report))
		expander.Routes(true)
		route, skipsGuards := expander.RootRoute(expander.Actions[0])
		if skipsGuards != isGuarded || (route == nil) != isGuarded {
			t.Errorf("guarded is %t: got %v, %t", isGuarded, route, skipsGuards)
		} else if route != nil && describe(route) != "GET / post/index" {
			t.Errorf("got %s", describe(route))
		}
	}
}

func TestMiddleware_ResolvesNames(t *testing.T) {
	registry := &declare.Registry{Named: []*declare.NamedMiddleware{
		{Name: "auth", Members: use(login)},
		{Name: "admin", Members: use("auth", audit)},
		{Name: "loop", Members: use("loop")},
	}}
	for _, c := range []struct{ name, want, err string }{
		{"admin", "login audit", ""},
		{"auht", "", `Did you mean "auth"?`},
		{"loop", "", "holds itself"},
	} {
		resolved, err := expand.Middleware(registry, use(c.name))
		var names []string
		for _, middleware := range resolved {
			names = append(names, diag.Name(middleware.Value))
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
		checkError(t, err, c.err)
	}
}
