package links_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/net"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newIndex returns an index of the routes that most tests share.
func newIndex(baseURL string) *links.Index {
	ix := &links.Index{
		Base:    must(links.ParseBase(baseURL)),
		Aliases: map[string][]*links.Route{},
		Actions: map[string][]*links.Route{},
	}
	ix.Table = net.NewTable(net.TableOptions{Base: ix.BasePath()})
	add(ix, "new", "GET /posts/new", net.Options{})
	add(ix, "post", "GET /posts/@id", net.Options{})
	add(ix, "edit", "GET /posts/@id/edit", net.Options{})
	add(ix, "files", "GET /files/*", net.Options{})
	add(ix, "list", "GET /list(/@page)", net.Options{})
	add(ix, "help", "GET /help(/@page)", net.Options{}).Info.Persist = []string{"page"}
	add(ix, "either", "GET /by-id/@id:[0-9]+", net.Options{})
	add(ix, "either", "GET /by-name/@id", net.Options{})
	add(ix, "secure", "GET /secure", net.Options{Scheme: "https"})
	add(ix, "tenant", "GET /home", net.Options{Host: "@tenant.example.com"})
	return ix
}

// add adds a route under an alias, as package compile does.
func add(ix *links.Index, alias, text string, options net.Options) *links.Route {
	pattern := must(net.Parse(text, options))
	if hiddenBy := must(ix.Table.Add(net.Route{Pattern: pattern})); len(hiddenBy) > 0 {
		panic(text + " is hidden")
	}
	info := links.Info{Alias: alias, Methods: pattern.Methods()}
	route := &links.Route{Index: len(ix.Routes), Label: text, Pattern: pattern, Info: info}
	ix.Routes = append(ix.Routes, route)
	ix.Aliases[alias] = append(ix.Aliases[alias], route)
	return route
}

// request matches a GET request for a URL. For "" it returns nil, which stands for no request.
func request(t *testing.T, ix *links.Index, rawURL string) *links.Request {
	t.Helper()
	if rawURL == "" {
		return nil
	}
	u := must(url.Parse(rawURL))
	r := &links.Request{Context: t.Context(), Origin: net.Origin{Scheme: u.Scheme, Host: u.Host}, Match: new(net.Match)}
	r.Match.From(r.Origin)
	if ix.Table.Find(r.Match, http.MethodGet, u) != net.Found {
		t.Fatalf("no route matches %s", rawURL)
	}
	r.Route = ix.Routes[r.Match.Route()]
	return r
}

// check compares a result with want. A want of "error: text" expects an error that contains the text.
func check(t *testing.T, name string, got any, err error, want string) {
	t.Helper()
	if part, wantsError := strings.CutPrefix(want, "error: "); wantsError {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%s: got %v, %v; want an error with %q", name, got, err, part)
		}
	} else if err != nil || fmt.Sprint(got) != want {
		t.Errorf("%s: got %v, %v; want %s", name, got, err, want)
	}
}

func TestFind_LookupOrder(t *testing.T) {
	some := []*links.Route{{}}
	ix := &links.Index{
		Aliases: map[string][]*links.Route{"home": some, "forum:home": some, "edit": some},
		Actions: map[string][]*links.Route{
			"post/index": some, "post/show-all": some, "user/index": some,
			"forum/post/index": some, "forum/post/edit": some, "forum/post/view": some,
		},
	}
	forum := links.Scope{AliasPrefixes: []string{"forum:"}, Namespaces: []string{"forum/"}, Controller: "forum/post"}
	for _, c := range []struct {
		from         links.Scope
		target, want string
	}{
		{links.Scope{}, "home", "home"},
		{links.Scope{}, "Post->ShowAll", "post/show-all"},
		{links.Scope{}, "Post::showAll", "post/show-all"},
		{links.Scope{}, "view", ""},
		{forum, "home", "forum:home"},
		{forum, "/home", "home"},
		{forum, "edit", "edit"}, // An alias comes before an action.
		{forum, "view", "forum/post/view"},
		{forum, "post", "forum/post/index"},
		{forum, "/post", "post/index"},
		{forum, "user", "user/index"},
	} {
		if routes, name := ix.Find(c.from, c.target); name != c.want || (routes == nil) != (c.want == "") {
			t.Errorf("%q from %v: got %q with %d routes, want %q", c.target, c.from, name, len(routes), c.want)
		}
	}
}

func TestMissingParam_NamesRequiredValue(t *testing.T) {
	ix := newIndex("")
	for _, c := range []struct{ target, given, want string }{
		{"post", "slug", "id"}, {"post", "id", ""}, {"list", "", ""}, {"tenant", "", ""},
	} {
		check(t, c.target, ix.MissingParam(c.target, []string{c.given}), nil, c.want)
	}
}

func TestParseBase_ValidAndInvalid(t *testing.T) {
	for text, want := range map[string]string{"": "", "/": "", "/app/": "/app", "http://a.example": "", "https://a.example:8443/a/b": "/a/b"} {
		base, err := links.ParseBase(text)
		check(t, text, (&links.Index{Base: base}).BasePath(), err, want)
	}
	for _, text := range []string{
		"a.example", "//a.example", "ftp://a.example", "https://", "https://user@a.example", "/a?b", "/a#b", "/a/../b", "/a//", "/a%2fb", "%",
	} {
		if base, err := links.ParseBase(text); err == nil || base == nil {
			t.Errorf("%q: got %v, %v; want an empty URL and an error", text, base, err)
		}
	}
}

func TestURL_Builds(t *testing.T) {
	const site = "http://example.com"
	for _, c := range []struct {
		name, base, from, target string
		params                   net.Params
		want                     string
	}{
		{"path, query and fragment", "", "", "post", net.Params{"id": "a b", "q": 1, "#": "top"}, "/posts/a%20b?q=1#top"},
		{"base path", site + "/app", "", "post", net.Params{"id": 7}, "/app/posts/7"},
		{"first route that fits", "", "", "either", net.Params{"id": 7}, "/by-id/7"},
		{"second route", "", "", "either", net.Params{"id": "ann"}, "/by-name/ann"},
		{"missing value", "", "", "post", nil, `error: no URL for "post"`},
		{"taken by an earlier route", "", "", "post", net.Params{"id": "new"}, `error: no URL for "post"`},
		{"unknown target", "", "", "pots", nil, `error: did you mean "post"?`},

		{"required value is carried over", "", site + "/posts/7", "edit", net.Params{}, "/posts/7/edit"},
		{"given value wins", "", site + "/posts/7", "edit", net.Params{"id": 8}, "/posts/8/edit"},
		{"optional value is dropped", "", site + "/list/2", "list", net.Params{}, "/list"},
		{"target persists a value", "", site + "/list/2", "help", net.Params{}, "/help/2"},
		{"source persists a value", "", site + "/help/2", "list", net.Params{}, "/list/2"},
		{"current route keeps its wildcard", "", site + "/files/a%2Fb/c", "", net.Params{}, "/files/a%2Fb/c"},

		{"same host", "", "http://a.example.com/home", "tenant", net.Params{}, "/home"},
		{"other host keeps the port", "", "http://a.example.com:8080/home", "tenant", net.Params{"tenant": "b"}, "http://b.example.com:8080/home"},
		{"other scheme drops the port", site + ":8080", site + "/list", "secure", net.Params{}, "https://example.com/secure"},
		{"other scheme without a host", "", site + "/list", "secure", net.Params{}, "error: needs a host in Config.BaseURL"},
	} {
		ix := newIndex(c.base)
		got, err := ix.URL(request(t, ix, c.from), c.target, c.params)
		check(t, c.name, got, err, c.want)
	}
}

func TestURL_UnderMount(t *testing.T) {
	ix := newIndex("")
	from := request(t, ix, "http://example.com/posts/7")
	from.MountedAt = must(url.Parse("/a%2Fb"))
	params := net.Params{}
	got, err := ix.URL(from, "edit", params)
	check(t, "edit", got, err, "/a%2Fb/posts/7/edit")
	if len(params) > 0 {
		t.Errorf("the caller's params were changed: %v", params)
	}
}

func TestAbsoluteURL_IgnoresTheRequestsHost(t *testing.T) {
	for _, c := range []struct{ base, from, want string }{
		{"https://example.com:8443/app", "", "https://example.com:8443/app/list"},
		{"https://example.com", "http://other.example/list", "https://example.com/list"},
		{"", "http://other.example/list", "error: needs a scheme and a host"},
	} {
		ix := newIndex(c.base)
		got, err := ix.AbsoluteURL(request(t, ix, c.from), "list", net.Params{})
		check(t, c.base, got, err, c.want)
	}
}

// carRule takes a path of one lower-case word, which is the value "make".
type carRule struct{}

func (carRule) Parse(_ *http.Request, path string) (map[string]string, error) {
	if strings.Contains(path, "/") {
		return nil, nil
	}
	return map[string]string{"make": strings.ToLower(path)}, nil
}

func (carRule) Build(_ context.Context, params map[string]string) (string, error) {
	return params["make"], nil
}

func TestURL_CustomRule(t *testing.T) {
	ix := newIndex("")
	pattern := must(net.Parse("/cars/*", net.Options{}))
	must(ix.Table.Add(net.Route{Pattern: pattern, MayPass: true}))
	rule := &links.Route{Index: len(ix.Routes), Pattern: pattern, Rule: must(container.New().Adopt(carRule{}))}
	ix.Routes = append(ix.Routes, rule)
	ix.Aliases["car"], ix.HasRules = []*links.Route{rule}, true
	add(ix, "later", "/cars/*", net.Options{})
	for _, c := range []struct {
		target string
		params net.Params
		want   string
	}{
		{"car", net.Params{"make": "volvo", "page": 2}, "/cars/volvo?page=2"},
		{"car", net.Params{"make": "Volvo"}, `error: back as "volvo", not "Volvo"`},
		{"car", net.Params{"make": "a/b"}, "error: the rule does not take its own path"},
		{"later", net.Params{"*": "a/b"}, "/cars/a/b"},
		{"later", net.Params{"*": "volvo"}, "error: the earlier rule"},
	} {
		got, err := ix.URL(nil, c.target, c.params)
		check(t, fmt.Sprint(c.target, c.params), got, err, c.want)
	}
}

func TestQueryFormat_RoundTrip(t *testing.T) {
	for _, c := range []struct {
		base, target    string
		params          net.Params
		link, rewritten string
	}{
		{"", "list", nil, "/?r=list", "/list"},
		{"", "post", net.Params{"id": 7, "q": "x"}, "/?r=post&id=7&q=x", "/posts/7?q=x"},
		{"/app", "post", net.Params{"id": 7}, "/app?r=post&id=7", "/app/posts/7"},
		{"", "either", net.Params{"id": "ann"}, "/?r=either&id=ann", "/by-name/ann"},
		{"", "files", net.Params{"*": []string{"a/b", "c"}}, "/?r=files&%2A=a%252Fb%2Fc", "/files/a%2Fb/c"},
	} {
		ix := newIndex(c.base)
		ix.RouteParam = "r"
		link, err := ix.URL(nil, c.target, c.params)
		check(t, c.target, link, err, c.link)
		r := httptest.NewRequest(http.MethodGet, c.link, nil)
		check(t, c.link, ix.Rewrite(r, net.Proxies{}, ix.QueryTarget(r.URL)), nil, c.rewritten)
	}
}

func TestQueryFormat_Refusals(t *testing.T) {
	ix := newIndex("")
	ix.RouteParam = "r"
	link, err := ix.URL(nil, "list", net.Params{"r": 1})
	check(t, "a value named as the parameter", link, err, "error: is Config.RouteParam")
	for _, target := range []string{"/list?r=list", "/?r=nothing", "/?r=post", "/?r=post&id=new", "/?r=secure"} {
		r := httptest.NewRequest(http.MethodGet, target, nil)
		if got := ix.Rewrite(r, net.Proxies{}, ix.QueryTarget(r.URL)); got != nil {
			t.Errorf("%s was rewritten to %s", target, got)
		}
	}
}

func TestRewriteToDefault_PrefersTheRequestsMethod(t *testing.T) {
	ix := newIndex("")
	ix.DefaultRoute = "form"
	add(ix, "form", "POST /submit", net.Options{})
	add(ix, "form", "GET /show", net.Options{})
	for line, want := range map[string]string{
		"GET /": "/show", "HEAD /": "/show", "POST /": "/submit", "PUT /": "/submit", "GET /other": "<nil>",
	} {
		method, path, _ := strings.Cut(line, " ")
		check(t, line, ix.RewriteToDefault(httptest.NewRequest(method, path, nil), net.Proxies{}), nil, want)
	}
}

func TestRedirect_Location(t *testing.T) {
	for _, c := range []struct{ base, pattern, to, path, query, want string }{
		{"", "/old/@id", "post", "/old/7", "q=1", "/posts/7?q=1"},
		{"", "/old/@id", "either", "/old/ann", "", "/by-name/ann"},
		{"", "/old/@id", "post", "/old/new", "", "<nil>"},
		{"", "/old", "/new?a=1", "/old", "b=#", "/new?a=1&b=%23"},
		{"", "/old/*", "/new/*", "/old/a%2Fb/c", "", "/new/a%2Fb/c"},
		{"/app", "/old", "/new", "/app/old", "", "/app/new"},
		{"/app", "/old/@id", "/new/@id", "/app/old/7", "", "/app/new/7"},
		{"/app", "/old/@id", "https://other.example/@id", "/app/old/7", "", "https://other.example/7"},
	} {
		ix := newIndex(c.base)
		redirect := &links.Redirect{To: c.to, Status: http.StatusFound, From: add(ix, "old", c.pattern, net.Options{})}
		if err := ix.ResolveRedirect(redirect, links.Scope{}); err != nil {
			t.Fatal(err)
		}
		got := ix.Location(redirect, request(t, ix, "http://example.com"+c.path), c.query)
		check(t, c.path+" to "+c.to, got, nil, c.want)
	}
}

func TestRedirect_Mistakes(t *testing.T) {
	ix := newIndex("")
	from := add(ix, "old", "/old", net.Options{})
	for _, c := range []struct {
		to     string
		status int
		want   string
	}{
		{"list", http.StatusOK, "not the status of a redirect"},
		{"nothing", http.StatusFound, "no route has the alias"},
		{"post", http.StatusFound, "needs @id"},
		{"/new/@id", http.StatusFound, "needs @id"},
		{"secure", http.StatusFound, "needs a host"},
		{"//other.example", http.StatusFound, "neither a path nor an absolute URL"},
		{"https://user@other.example", http.StatusFound, "neither a path nor an absolute URL"},
	} {
		err := ix.ResolveRedirect(&links.Redirect{To: c.to, Status: c.status, From: from}, links.Scope{})
		check(t, c.to, nil, err, "error: "+c.want)
	}
}

func TestRedirect_Loops(t *testing.T) {
	for _, c := range []struct {
		name      string
		status    int
		redirects [][2]string // Each is a pattern and a destination. The first one is tested.
		want      bool
	}{
		{"to itself", 302, [][2]string{{"/a/@id", "/a/@id"}}, true},
		{"through another", 302, [][2]string{{"/a", "/b"}, {"/b", "/a"}}, true},
		{"a chain that ends", 302, [][2]string{{"/a", "/b"}, {"/b", "list"}}, false},
		{"into a loop of others", 302, [][2]string{{"/a", "/b"}, {"/b", "/b"}}, false},
		{"to another site", 302, [][2]string{{"/a", "https://other.example/a"}}, false},
		{"303 turns POST into GET", 303, [][2]string{{"POST /a", "/a"}}, false},
		{"307 keeps POST", 307, [][2]string{{"POST /a", "/a"}}, true},
	} {
		ix, byRoute := newIndex(""), map[int]*links.Redirect{}
		first := len(ix.Routes)
		for _, pair := range c.redirects {
			redirect := &links.Redirect{To: pair[1], Status: c.status, From: add(ix, pair[0], pair[0], net.Options{})}
			if err := ix.ResolveRedirect(redirect, links.Scope{}); err != nil {
				t.Fatal(err)
			}
			byRoute[redirect.From.Index] = redirect
		}
		if got := ix.Loops(byRoute[first], byRoute); got != c.want {
			t.Errorf("%s: got %t, want %t", c.name, got, c.want)
		}
	}
}
