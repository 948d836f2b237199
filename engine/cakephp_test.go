package engine_test

import (
	"fmt"
	"testing"

	"github.com/flight/flight/engine"
)

func TestCake_ConnectedRoutes(t *testing.T) {
	s := newRouted(t, "articles", "users", "pages", "blogs")
	s.root.Route("/", "articles")
	s.root.Route(`/articles/@id:\d+`, "articles/view")
	s.root.Route("/login", "users/login").Alias("login")
	s.root.Post("/logout", matched).Alias("logout")
	s.root.Route("/government", "pages/view").Default("id", 5)
	s.root.Route("/pages/*", "pages/view")
	s.root.Route("/blog/@id-@slug", "blogs/view").Where("id", "[0-9]+")
	s.root.Get("/cooks/@id:[0-9]+", "users/view").Alias("users:view")
	s.root.Put("/cooks/@id:[0-9]+", "users/edit").Alias("users:update")
	s.root.Route("/cooks/@action/*", "users/@action")
	s.root.Route("GET|POST /@lang/articles/@slug", "articles/view").Host("blog.example.com").
		Where("slug", "[a-z0-9_-]+").Where("lang", "en|fr|es").Extensions("json").Persist("lang")
	s.root.Route("POST|PUT /reviews/start", matched).Alias("start")
	s.both("articles/index", nil, "/", "articles/index").
		both("articles/view", vals{"id": 15}, "/articles/15", "articles/view id=15").refuses(404, "GET /articles/foobar").
		both("login", nil, "/login", "users/login").links("login", vals{"username": "jimmy"}, "/login?username=jimmy").
		links("logout", nil, "/logout").serves("/pages/products", "pages/view [products]").
		both("pages/view", vals{"id": 5}, "/government", "pages/view id=5").
		both("blogs/view", vals{"id": 3, "slug": "CakePHP_Rocks"}, "/blog/3-CakePHP_Rocks", "blogs/view id=3 slug=CakePHP_Rocks").
		both("users:view", vals{"id": 5}, "/cooks/5", "users/view id=5").serves("PUT /cooks/5", "users/edit id=5").
		both("users/some-action", vals{"*": 5}, "/cooks/some-action/5", "users/some-action [5]").
		serves("http://blog.example.com/fr/articles/a.json", "articles/view lang=fr slug=a .json").
		links("start", nil, "/reviews/start").serves("PUT /reviews/start", "").refuses(405, "GET /reviews/start")
}

func TestCake_WildcardsAndPassedArguments(t *testing.T) {
	s := newRouted(t, "articles", "users", "calendars")
	s.root.Route("/articles/*", "articles/view")
	s.root.Route("/pages/*", func(rest string) string { return rest })
	s.root.Route("/named/*", func(c *engine.Context) string { return fmt.Sprint(c.Args(), c.NamedArgs()) })
	s.root.Group("/cooks", nil).Underscored().Route("/@action/*", "users/@action")
	s.root.Fallbacks()
	s.serves("/articles/15", "articles/view [15]").serves("/articles/foobar", "articles/view [foobar]").
		serves("/pages/the-example-/-e-proof", "the-example-/-e-proof").serves("/named/a/page:2", "[a] map[page:2]").
		both("users/some_action", vals{"*": 5}, "/cooks/some_action/5", "users/some-action [5]").
		serves("/users/some-action/5", "users/some-action [5]").refuses(404, "GET /users/some_action/5"). // Each action has only one form of URL.
		serves("http://localhost/calendars/view/recent/mark", "calendars/view [recent mark]").serves("/calendars/pair/recent/mark", "recent+mark")
}

func TestCake_RouteElements(t *testing.T) {
	s := newRouted(t, "apples", "articles", "home", "teachers")
	s.root.Route("/@controller/@id:[0-9]+", "@controller/view")
	s.root.Route("/@controller/@year/@month/@day", "@controller/index").
		Where("year", "[12][0-9]{3}").Where("month", "0[1-9]|1[012]").Where("day", "0[1-9]|[12][0-9]|3[01]")
	s.root.Route("/@shortcut", "teachers/view").Where("shortcut", "(?i:principal)").Default("id", 1)
	s.root.Route("/@action", "home/@action")
	s.both("apples/view", vals{"id": 5}, "/apples/5", "apples/view id=5").serves("/PRINCIPAL", "teachers/view id=1").
		both("articles", vals{"year": 2007, "month": "02", "day": "01"}, "/articles/2007/02/01", "articles/index year=2007 month=02 day=01").
		serves("/articles/2004/11/16", "articles/index year=2004 month=11 day=16").
		both("home/edit", nil, "/edit", "home/edit").refuses(404, "GET /home/edit", "GET /undeclared")
}

type demos struct{}

func (demos) Demo() string         { return "demo" }
func (demos) Add() string          { return "add" }
func (demos) Display(id int) []int { return []int{id} }

func TestCake_ActionsKeepTheirOwnNames(t *testing.T) {
	s := newRouted(t)
	for _, name := range []string{"home", "pages"} {
		s.root.Controller(name, demos{}).Actions("Demo", "Display")
	}
	s.Module("/manager", moduleFunc(func(*engine.Router) {})).Module("/admin", moduleFunc(func(r *engine.Router) {
		r.Controller("articles", demos{}).Actions("Add")
		r.Route("/@controller/@action", "@controller/@action")
	}))
	s.root.Route("/@action", "home/@action")
	s.root.Fallbacks()
	s.both("home/demo", nil, "/demo", "demo").serves("/home/demo", "demo").serves("/pages/display/5", "[5]").
		both("Manager/Admin/Articles/add", nil, "/manager/admin/articles/add", "add")
}

func TestCake_PrefixesAndPlugins(t *testing.T) {
	s := newRouted(t, "articles")
	holding := func(name string) moduleFunc {
		return func(r *engine.Router) { addEchoControllers(r, name); r.Fallbacks() }
	}
	ping := func(r *engine.Router) {
		r.Group("/api", nil).AliasPrefix("api:").Get("/ping", matched).Alias("ping")
	}
	ping(s.root)
	s.Module("/contacts", moduleFunc(ping))
	s.Module("/blog", moduleFunc(func(r *engine.Router) { addEchoControllers(r, "articles"); r.Route("/", "articles") }))
	s.Module("/admin", moduleFunc(func(r *engine.Router) {
		addEchoControllers(r, "users", "pages")
		r.Route("/", "pages/index")
		r.Module("/debug_kit", holding("panels"))
		r.Fallbacks()
	}))
	s.Module("/my-prefix", holding("users"))
	s.Module("/my_prefix", holding("posts"))
	s.Module("/debugger", holding("panels"))
	s.Module("/debug_kit", holding("panels")).Module("/admin", holding("users"))
	s.Module("/manager", moduleFunc(func(r *engine.Router) { r.Module("/admin", holding("articles")) }))
	s.Module("/to-do", holding("TodoItems"))
	s.root.Fallbacks()
	s.links("api:ping", nil, "/api/ping").links("contacts:api:ping", nil, "/contacts/api/ping").
		serves("/blog/", "blog/articles/index").serves("/admin", "admin/pages/index").
		both("admin/users/edit", vals{"*": 5}, "/admin/users/edit/5", "admin/users/edit [5]").
		serves("/my_prefix/posts", "my-prefix/posts/index").
		serves("/my-prefix/users", "my-prefix/users/index").serves("/debugger/panels", "debugger/panels/index").
		serves("/debug_kit/panels", "debug-kit/panels/index").serves("/debug_kit/admin/users", "debug-kit/admin/users/index").
		serves("/admin/debug_kit/panels", "admin/debug-kit/panels/index").
		both("Manager/Admin/Articles/create", nil, "/manager/admin/articles/create", "manager/admin/articles/create").
		both("ToDo/TodoItems/showItems", nil, "/to-do/todo-items/show-items", "to-do/todo-items/show-items").
		both("/articles/view", vals{"*": 5}, "/articles/view/5", "articles/view [5]").
		links("articles/index", vals{"page": 1, "#": "top"}, "/articles?page=1#top"). // The shorter route comes first.
		serves("/articles/index?page=1", "articles/index")
}

func TestCake_HostsAndExtensions(t *testing.T) {
	s := newRouted(t, "images", "pages")
	s.root.Route("/images/default-logo.png", "images/index").Host("images.example.com")
	s.root.Route("/images/old-log.png", "images/view").Host("*.example.com")
	s.root.Group("/page", nil).Extensions("json", "xml", "html").Route("/@slug", "pages/view")
	s.both("images/index", nil, "https://images.example.com/images/default-logo.png", "images/index").
		both("images/view", vals{"_host": "images.example.com"}, "https://images.example.com/images/old-log.png", "images/view").
		refuses(404, "GET http://www.example.com/images/default-logo.png", "GET http://example.com/images/old-log.png").
		serves("/page/title-of-page.html", "pages/view slug=title-of-page .html").
		links("pages/view", vals{"slug": "super-article", "_ext": "html"}, "/page/super-article.html")
}

func TestCake_ScopedMiddleware(t *testing.T) {
	s := newRouted(t, "articles")
	s.Middleware("auth", needToken)
	s.Middleware("web", "auth")
	s.root.Group("/cms", nil, "web").Get("/articles/@action/*", "articles/@action")
	s.root.Group("/api", nil, "auth").Group("/v1", nil).Get("/a", matched)
	s.root.Group("/blog", nil, "auth").Get("/closed", matched)
	s.root.Group("/blog", nil).Get("/open", matched)
	s.refuses(401, "GET /cms/articles/view/1", "GET /api/v1/a", "GET /blog/closed").serves("/blog/open", "")
}

type recipeBook struct{}

func (recipeBook) Index(c *engine.Context) string   { return "index " + matched(c) }
func (recipeBook) Show(c *engine.Context) string    { return "show " + matched(c) }
func (recipeBook) Store(c *engine.Context) string   { return "store " + matched(c) }
func (recipeBook) Update(c *engine.Context) string  { return "update " + matched(c) }
func (recipeBook) Destroy(c *engine.Context) string { return "destroy " + matched(c) }
func (recipeBook) All() string                      { return "all" }

func TestCake_Resources(t *testing.T) {
	s := newRouted(t)
	s.Config.MethodOverride = true
	s.Resource("/recipes", recipeBook{}).Extensions("json")
	s.Resource("/api/articles", recipeBook{}).Alias("api").Resource("/comments", recipeBook{})
	s.Resource("/articles", recipeBook{}).Map("DELETE /delete_all", "All").Map("DELETE /update_many", "All").Map("DELETE /deleteAll", "All")
	s.Resource("/posts", recipeBook{})
	s.Resource("/blog-posts", recipeBook{}).Only("index", "show")
	s.Resource("/blog_posts", recipeBook{}).Action("update", "All")
	s.serves("/recipes.json", "index .json").serves("/recipes/123.json", "show id=123 .json").serves("POST /recipes.json", "store .json").
		serves("PUT /recipes/123.json", "update id=123 .json").serves("PATCH /recipes/123.json", "update id=123 .json").
		serves("DELETE /recipes/123.json", "destroy id=123 .json").serves("POST /recipes/1?_method=DELETE", "destroy id=1").
		serves("/api/articles/1/comments", "index article_id=1").serves("/api/articles/1/comments/2", "show article_id=1 id=2").
		serves("DELETE /articles/delete_all", "all").serves("DELETE /articles/update_many", "all").
		serves("DELETE /articles/deleteAll", "all").serves("/posts", "index ").
		refuses(405, "POST /blog-posts").serves("PUT /blog_posts/1", "all")
}

func TestCake_RedirectsAndFilters(t *testing.T) {
	s := newRouted(t, "articles", "locations")
	s.root.Redirect("/home/*", "articles/view", 301)
	s.root.Fallbacks()
	s.root.Redirect("/articles/*", "https://elsewhere.test", 302)
	s.URLFilter(func(_ *engine.Context, target string, params vals) string {
		if target != "languages/view" {
			return target
		}
		params["language"], params["*"] = params["*"], nil
		return "locations/index"
	})
	ask(t, s.Engine, "GET /home/5").status(301).header("Location", "/articles/view/5")
	ask(t, s.Engine, "GET /articles/5").status(302).header("Location", "https://elsewhere.test")
	s.links("languages/view", vals{"*": "es"}, "/locations?language=es")
}
