package engine_test

import (
	"io"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func TestGuard_NotBypassedByConventions(t *testing.T) {
	s := newRouted(t, "post")
	s.Config.RouteParam, s.Config.MethodOverride = "r", true
	addEchoControllers(s.root.Group("/staff", nil, needToken), "staff")
	addEchoControllers(s.root.Group("", nil).Host("inner.test"), "inner")
	s.root.Delete("/a/@id:[0-9]+", "post/delete").Use(needToken)
	s.Provide(func() echoController { return echoController{} })
	s.root.Get("/b", echoController.Edit).Use(needToken)
	s.root.Get("/c", echoController{}.Login).Use(needToken)
	s.root.Post("/d", "post/create")
	s.root.Route("/e/@controller", "@controller/view").Use(needToken)
	s.root.Get("/f/@action", "post/@action")
	s.root.Route("/g/@action", "staff/@action")
	s.root.Route("/h/@action", "inner/@action")
	s.root.Fallbacks()
	s.refuses(404, "GET /post/delete/1", "GET /post/edit", "GET /post/login", "GET /post/view", "GET /post/undeclared", "GET /?r=post/undeclared",
		"GET /staff/view", "GET /f/create", "GET /h/view", "DELETE /?r=post/delete&id=x").
		refuses(405, "GET /post/create", "GET /?r=post/delete&id=1", "GET /a/1?_method=DELETE").
		refuses(401, "GET /g/view", "GET /?r=staff/view", "POST /a/1?_method=DELETE", "POST /?r=post/delete&id=1&_method=DELETE").
		serves("POST /post/create", "post/create").serves("/post", "post/index")
}

func TestMethodOverride_LeavesBodyReadable(t *testing.T) {
	app := newApp()
	app.Config.MethodOverride = true
	app.Route("/", func(c *engine.Context) (string, error) {
		body, err := io.ReadAll(c.Request().Body)
		return c.Request().Method + " " + string(body), err
	})
	for wanted, want := range map[string]string{"put": "PUT", "PATCH": "PATCH", "DELETE": "DELETE", "GET": "POST", "OPTIONS": "POST"} {
		body := "_method=" + wanted + "&a=" + strings.Repeat("x", 70<<10)
		r := httptest.NewRequest("POST", "/", strings.NewReader(body))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		equal(t, wanted+" arrives whole", send(t, app, r).Body.String() == want+" "+body, true)
		ask(t, app, "POST /", "X-HTTP-Method-Override", wanted).is(200, want+" ")
		ask(t, app, "GET /", "X-HTTP-Method-Override", wanted).is(200, "GET ")
	}
}

func TestRedirect_StaysOnSite(t *testing.T) {
	app := newApp()
	app.Config.RouteParam = "r"
	app.Redirect("/old/*", "/*", 301)
	app.Redirect("/was/@id", "/new/@id", 308)
	app.Redirect("/home", "/", 302).Alias("home")
	for _, path := range []string{"/old//other.test", "/old/%5Cother.test", "/old/%2Fother.test", "/old/%09/other.test", "/old///other.test"} {
		if to := ask(t, app, "GET "+path).Header().Get("Location"); strings.HasPrefix(to, "//") || strings.ContainsAny(to, "\\\t") {
			t.Errorf("%s leads to %s", path, to)
		}
	}
	ask(t, app, "GET /old/a/b").header("Location", "/a/b")
	ask(t, app, "GET /was/a%2Fb?src=mail").status(308).header("Location", "/new/a%2Fb?src=mail")
	ask(t, app, "GET /?r=home&x=1").header("Location", "/?x=1")
}

func TestRouting_HostExtensionAndDefaultEdgeCases(t *testing.T) {
	s := newRouted(t)
	absolute := func(c *engine.Context) (string, error) {
		link, err := c.AbsoluteURL("")
		if err != nil {
			return "none", nil //nolint:nilerr // The test expects this error, and shows it as "none".
		}
		return link.String(), nil
	}
	s.Extensions("json")
	s.Get("/t", matched).Host("@lang.example.test")
	s.Get("/checked", absolute).Host("@lang.example.test")
	s.Get("/unchecked", absolute)
	s.Get("/app/@id", matched)
	s.Get("/feed.json", says("literal"))
	s.Get("/post(/@page(/@tag))", matched).Default("page", 1).Alias("post").Persist("tag")
	s.serves("http://A.Example.test:8080/t", "lang=a").serves("http://a.example.test:8080/checked", "http://a.example.test:8080/checked").
		serves("http://other.test/unchecked", "none").serves("/app/com.acme.json", "id=com.acme .json").serves("/app/v1.2", "id=v1.2").
		serves("/feed.json", "literal").links("post", vals{"tag": "go"}, "/post/1/go")
	routes := s.Routes()
	equal(t, "options", strings.Join([]string{routes[0].Host, routes[0].Extensions[0], routes[5].Defaults["page"], routes[5].Persist[0]}, " "), "@lang.example.test json 1 tag")
}

func TestRouting_MistakesNameTheirLine(t *testing.T) {
	type router = *engine.Router
	for want, declare := range map[string]func(router) string{
		`"post/veiw"`:    func(r router) string { r.Get("/a", "post/veiw"); return line(0) },
		`"none/view"`:    func(r router) string { r.Get("/a", "none/view"); return line(0) },
		"Missing":        func(r router) string { r.Controller("x", echoController{}).Actions("Missing"); return line(0) },
		"already taken":  func(r router) string { r.Controller("Post", echoController{}).Actions("View"); return line(0) },
		`"nowhere"`:      func(r router) string { r.Redirect("/a", "nowhere", 301); return line(0) },
		"back to itself": func(r router) string { r.Redirect("/a/@id", "/a/@id", 301); return line(0) },
		"200":            func(r router) string { r.Redirect("/a", "/b", 200); return line(0) },
		"needs @id":      func(r router) string { r.Redirect("/a", "/b/@id", 301); return line(0) },
		"needs a host": func(r router) string {
			r.Get("/a", matched).Scheme("https").Alias("a")
			r.Redirect("/a", "a", 301)
			return line(-1)
		},
		"first":   func(r router) string { r.Get("/a(/@page:[0-9]+)", matched).Default("page", "first"); return line(0) },
		"ftp":     func(r router) string { r.Get("/a", matched).Scheme("ftp"); return line(0) },
		"@lang":   func(r router) string { r.Get("/a", matched).Persist("lang"); return line(0) },
		"@action": func(r router) string { r.Get("/a", "post/@action"); return line(0) },
		"Rule":    func(r router) string { r.Rule(echoController{}, matched); return line(0) },
		"module":  func(r router) string { r.Module("/m", nil); return line(0) },
	} {
		t.Run(want, func(t *testing.T) {
			s := newRouted(t, "post")
			place := declare(s.root)
			wantError(t, s.Check(), place, want)
		})
	}
}

func TestURL_FromMountAndHost(t *testing.T) {
	inner, outer := newRouted(t, "post"), newRouted(t)
	inner.root.Route("/@lang/l/*", "post/link")
	inner.root.Route("/view(/@lang)", "post/view").Persist("lang")
	outer.Mount("/in/@id", inner.Engine)
	ask(t, outer.Engine, "GET /in/a%2Fb/fr/l/c%2Fd/e").is(200, "/in/a%2Fb/fr/l/c%2Fd/e")
	ask(t, outer.Engine, "GET /in/1/fr/l", "To", "view").is(200, "/in/1/view/fr")
	outer.serves("/in/1/view/fr", "post/view lang=fr")

	s := newRouted(t, "post")
	s.Config.RouteParam = "r"
	s.root.Route("/a", "post/view").Host("@lang.example.test")
	s.root.Route("/b", "post/edit").Host("*.example.test")
	s.both("post/view", vals{"lang": "fr"}, "https://fr.example.test/?r=post/view", "post/view lang=fr").
		both("post/edit", vals{"_host": "a.example.test"}, "https://a.example.test/?r=post/edit", "post/edit").
		refuses(404, "GET http://other.test/?r=post/view&lang=fr")
}

func TestURL_GeneratedLeadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Split("a|Z|7|é|%|%2F|+|&|=|?|#| |.x|-|@|*|;|/", "|")
	text := func(pieces []string) string {
		return "v" + pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] + "w"
	}
	for _, config := range [][2]string{{"", ""}, {"r", ""}, {"", "/my app"}, {"r", "/my app"}} {
		s := newRouted(t, "post", "car")
		s.Config.RouteParam, s.Config.BaseURL = config[0], config[1]
		s.root.Route("/p/@id(/@lang)", "post/view").Extensions("json").Persist("lang")
		s.root.Route("/c/@controller/@id", "@controller/edit").Suffix(".html")
		s.root.Route("/from/@lang/@id", "post/link")
		s.root.Rule(carRule{}, "car/index")
		s.root.Fallbacks()
		for range 100 {
			a, b, plain := text(pieces), text(pieces), text(pieces[:len(pieces)-1])
			from, err := s.URL("post/link", vals{"lang": b, "id": a})
			must(t, err)
			s.serves(ask(t, s.Engine, "GET "+from, "To", "view").Body.String(), "post/view lang="+b+" id="+a)
			for want, params := range map[string]vals{
				"post/view lang=" + b + " id=" + a + " .json": {"id": a, "lang": b, "_ext": "json"},
				"car/edit id=" + a:                            {"id": a, "q": b},
				"car/index make=volvo model=" + plain:         {"make": "volvo", "model": plain},
				"post/show-items [" + a + " " + b + "]":       {"*": []string{a, b}},
			} {
				link, err := s.URL(strings.Fields(want)[0], params)
				must(t, err)
				s.serves(link, want)
				if t.Failed() {
					return
				}
			}
		}
	}
}

func TestQueryFormat_RunsOnlyNamedAction(t *testing.T) {
	s := newRouted(t, "post")
	s.Config.RouteParam = "r"
	s.root.Rule(carRule{}, "post/index")
	s.root.Delete("/@slug", "post/delete")
	s.root.Route("/@slug", "post/view")
	s.serves("DELETE /?r=post/delete&slug=a", "post/delete slug=a").serves("/?r=post/view&slug=a", "post/view slug=a").
		refuses(404, "DELETE /?r=post/view&slug=a", "GET /?r=post/delete&slug=a", "GET /?r=post/view&slug=volvo")
}

func TestRedirect_ToAnotherSchemeIsNotALoop(t *testing.T) {
	app := newApp()
	app.Config.BaseURL = "https://example.test"
	app.Redirect("/a", "a", 301).Scheme("http")
	app.Get("/a", says("safe")).Scheme("https").Alias("a")
	ask(t, app, "GET http://other.test/a").header("Location", "https://example.test/a")
	ask(t, app, "GET https://example.test/a").is(200, "safe")
}

func TestFallback_YieldsToResource(t *testing.T) {
	s := newRouted(t)
	s.Resource("/closed", recipeBook{}).Route("destroy").Use(needToken)
	s.root.Controller("book", recipeBook{}).Actions("Destroy", "Store")
	s.root.Fallbacks()
	s.refuses(404, "DELETE /book/destroy").refuses(405, "GET /book/store").serves("POST /book/store", "store book/store")
}

func TestRoutes_ShowRulesRedirectsAndExtensions(t *testing.T) {
	s := newRouted(t, "car")
	s.root.Rule(carRule{}, "car")
	s.root.Redirect("/a", "/b", 301).Suffix(".html").Scheme("https")
	s.root.Get("/x", func() sampleCar { return sampleCar{"a"} }).Extensions("xml")
	routes := s.Routes()
	equal(t, "rule", routes[0].Rule+" "+routes[0].Action, "engine_test.carRule car/index")
	equal(t, "redirect", routes[1].Handler+" "+routes[1].Suffix+" "+routes[1].Scheme, "redirect to /b .html https")
	ask(t, s.Engine, "GET /x.xml").has("<Name>a</Name>")
}

type sampleCar struct{ Name string }
