package engine_test

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func TestYii_QueryFormat(t *testing.T) {
	s := newRouted(t, "post", "site")
	s.Config.RouteParam, s.Config.BaseURL = "r", "https://www.example.com/index.php"
	s.root.Route("/post/@id:[0-9]+", "post/view")
	s.Module("/admin", moduleFunc(func(r *engine.Router) { addEchoControllers(r, "post"); r.Fallbacks() }))
	s.root.Fallbacks()
	s.both("post/view", vals{"id": 100}, "/index.php?r=post/view&id=100", "post/view id=100").
		both("post/index", nil, "/index.php?r=post/index", "post/index").both("site", nil, "/index.php?r=site/index", "site/index").
		links("post/view", vals{"id": 100, "#": "content"}, "/index.php?r=post/view&id=100#content").
		serves("/index.php/post/100", "post/view id=100")
	link, err := s.AbsoluteURL("post/index")
	must(t, err)
	equal(t, "absolute URL", link.String(), "https://www.example.com/index.php?r=post/index")
	for to, want := range map[string]string{"": "admin/post/link", "index": "admin/post/index", "post/index": "admin/post/index", "/post/index": "post/index"} {
		ask(t, s.Engine, "GET /index.php?r=admin/post/link", "To", to).is(200, "/index.php?r="+want)
	}
}

func TestYii_NamedParameters(t *testing.T) {
	for _, base := range []string{"", "/index.php"} {
		s := newRouted(t, "post")
		s.Config.BaseURL = base
		s.root.Route(`/posts/@year:\d{4}/@category`, "post/index")
		s.root.Route("/posts", "post/index")
		s.root.Route(`/post/@id:\d+`, "post/view")
		s.root.Fallbacks()
		s.both("post/index", nil, base+"/posts", "post/index").refuses(404, "GET "+base+"/posts/php").
			both("post/index", vals{"year": 2014, "category": "php"}, base+"/posts/2014/php", "post/index year=2014 category=php").
			both("post/view", vals{"id": 100}, base+"/post/100", "post/view id=100").
			both("post/view", vals{"id": 100, "source": "ad"}, base+"/post/100?source=ad", "post/view id=100").
			links("post/index", vals{"category": "php"}, base+"/posts?category=php"). // The first route that fits is used, not the fallback.
			serves(base+"/post/index?category=php", "post/index")
	}
}

func TestYii_ParameterizedRoutes(t *testing.T) {
	s := newRouted(t, "post", "comment", "user")
	rules := s.root.Group("", nil).Where("controller", "post|comment")
	rules.Route(`/@controller/@id:\d+/@action`, "@controller/@action").Where("action", "create|edit|delete")
	rules.Route(`/@controller/@id:\d+`, "@controller/view")
	rules.Route(`/@controller\s`, "@controller/index")
	s.both("comment/create", vals{"id": 100}, "/comment/100/create", "comment/create id=100").
		both("comment/index", nil, "/comments", "comment/index").serves("/post/100", "post/view id=100").refuses(404, "GET /user/1", "GET /post/1/login")
}

func TestYii_RulesDecideTheLink(t *testing.T) {
	s := newRouted(t, "post")
	s.root.Route("/posts/@id", "post->View")
	s.both("post::View", vals{"id": 100}, "/posts/100", "post/view id=100")
}

func TestYii_Defaults(t *testing.T) {
	s := newRouted(t, "post")
	s.root.Route(`/posts(/@page:\d+)(/@tag)`, "post/index").Default("page", 1).Default("tag", "")
	s.both("post", vals{"page": 1}, "/posts", "post/index page=1").both("post", vals{"page": 2}, "/posts/2", "post/index page=2").
		both("post", vals{"page": 2, "tag": "news"}, "/posts/2/news", "post/index page=2 tag=news").
		both("post", vals{"tag": "news"}, "/posts/news", "post/index page=1 tag=news")
}

func TestYii_ServerNames(t *testing.T) {
	s := newRouted(t, "admin/user", "site", "post")
	s.Config.BaseURL = "/sandbox/blog"
	s.root.Route("/login", "admin/user/login").Host("admin.example.com").Scheme("https")
	s.root.Route("/login", "site/login").Host("www.example.com").Scheme("https")
	s.root.Route("/posts", "post/index").Host("@lang.example.com")
	s.both("admin/user/login", nil, "https://admin.example.com/sandbox/blog/login", "admin/user/login").
		both("site/login", nil, "https://www.example.com/sandbox/blog/login", "site/login").
		both("post", vals{"lang": "en"}, "https://en.example.com/sandbox/blog/posts", "post/index lang=en")
}

func TestYii_SuffixesAndMethods(t *testing.T) {
	s := newRouted(t, "post")
	s.Suffix(".html")
	s.root.Route("/posts", "post/index").Suffix(".json")
	s.root.Route("/posts/@id", "post/edit")
	s.root.Route("/login", "post/login").Suffix("/")
	bare := s.root.Group("", nil).Suffix("")
	bare.Route(`PUT|POST /post/@id:\d+`, "post/create")
	bare.Delete(`/post/@id:\d+`, "post/delete")
	bare.Route(`/post/@id:\d+`, "post/view")
	s.both("post", nil, "/posts.json", "post/index").both("post/edit", vals{"id": 100}, "/posts/100.html", "post/edit id=100").
		refuses(404, "GET /posts/100", "GET /posts.html").both("post/login", nil, "/login/", "post/login").
		serves("PUT /post/100", "post/create id=100").serves("DELETE /post/100", "post/delete id=100").serves("/post/100", "post/view id=100").
		links("post/create", vals{"id": 100}, "/post/100") // A route with methods makes links too.
}

type carRule struct{}

func (carRule) Parse(_ *http.Request, path string) (map[string]string, error) {
	if maker, model, _ := strings.Cut(path, "/"); maker == "volvo" {
		return map[string]string{"make": maker, "model": model}, nil
	}
	return nil, nil
}

func (carRule) Build(_ context.Context, params map[string]string) (string, error) {
	if params["make"] == "" {
		return "", errors.New("no make")
	}
	return params["make"] + "/" + params["model"], nil
}

func TestYii_CustomRule(t *testing.T) {
	s := newRouted(t, "car")
	s.root.Rule(carRule{}, "car/index")
	s.root.Route("/@slug", "car/view")
	s.both("car/index", vals{"make": "volvo", "model": "v70", "x": 1}, "/volvo/v70?x=1", "car/index make=volvo model=v70").
		both("car/index", vals{"make": "volvo"}, "/volvo", "car/index make=volvo").
		both("car/view", vals{"slug": "other"}, "/other", "car/view slug=other").refuses(404, "GET /other/v70")
	_, err := s.URL("car/view", vals{"slug": "volvo"})
	wantError(t, err, "rule")
}

func TestYii_DefaultRoute(t *testing.T) {
	s := newRouted(t, "main")
	s.Config.DefaultRoute = "main/index"
	s.serves("/", "main/index").refuses(404, "GET /main")
}

func TestYii_CatchAll(t *testing.T) {
	s := newRouted(t, "post")
	s.Controller("site", offlineSite{}).Actions("Offline")
	s.root.Route("/posts", "post/index")
	must(t, s.CatchAll("site/offline"))
	s.serves("/posts", "offline").serves("POST /any/thing", "offline")
	must(t, s.CatchAll(nil))
	s.serves("/posts", "post/index")
}

func TestYii_ModuleAddsRulesAtBootstrap(t *testing.T) {
	s := newRouted(t)
	s.Module("/forum", moduleFunc(func(r *engine.Router) {
		addEchoControllers(r, "post")
		r.Bootstrap(func(app *engine.Engine) error {
			return app.Update(func(r *engine.Router) { r.Route("/t/@id", "forum/post/view") })
		})
	}))
	must(t, s.Build())
	s.both("forum/post/view", vals{"id": 7}, "/t/7", "forum/post/view id=7")
}
