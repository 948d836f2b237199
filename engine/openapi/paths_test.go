package openapi_test

import (
	"testing"

	"github.com/flight/flight/engine"
)

func TestPaths_EachVariantAndMethodIsAnOperation(t *testing.T) {
	app := engine.New()
	app.Route("PUT|PATCH|PROPFIND /blog(/@year)", nothing).Alias("blog")
	app.Route("/files/@path/*", nothing)
	app.Get("/a-b", nothing)
	app.Get("/a/b", nothing)
	app.Get("/secret", nothing).Hide()
	paths := describe(t, app).at("paths")
	paths.has("/blog /blog/{year} /files/{path}/{path_} /a-b /a/b")
	paths.at("/blog").has("put patch")
	paths.at("/files/{path}/{path_}").has("get post put patch delete")
	for at, id := range map[string]string{
		"/blog put": "blog", "/blog patch": "blog_patch", "/blog/{year} put": "blog_year", "/a-b get": "get_a_b", "/a/b get": "get_a_b_2",
	} {
		paths.at(at + " operationId").is("'" + id + "'")
	}
}

func TestPaths_TemplatesThatDifferInNamesAreShared(t *testing.T) {
	app := engine.New()
	app.Get("/items/@id:[0-9]+", func(int32) bool { return false })
	app.Get("/items/@slug", returning[string]).Errors(404)
	app.Delete("/items/@key", nothing)
	paths := describe(t, app).at("paths")
	paths.has("/items/{id}")
	paths.at("/items/{id} delete parameters").is(`[{'name':'id','in':'path','required':true,'schema':{'type':'string'}}]`)
	paths.at("/items/{id} get parameters").is(`[{'name':'id','in':'path','required':true,
		'schema':{'anyOf':[{'type':'integer','format':'int32','minimum':0},{'type':'string'}]}}]`)
	paths.at("/items/{id} get responses").has("200 400 404 default")
}

func TestPaths_RouteForEveryMethodYieldsToAnEarlierOne(t *testing.T) {
	app := engine.New()
	app.Get("/a", returning[string])
	app.Route("/a", returning[int])
	describe(t, app).at("paths /a get responses 200 content").has("text/plain")
}

func TestServers_FromHostsAndBaseURL(t *testing.T) {
	app := engine.New()
	app.Config.BaseURL = "http://example.com:8080/v1/"
	app.Get("/a", nothing).Host("@lang.example.com").Where("lang", "en")
	app.Get("/a", nothing)
	app.Get("/b", nothing).Host("*.example.com").Scheme("https")
	doc := describe(t, app)
	doc.at("servers").is(`[{'url':'http://example.com:8080/v1'}]`)
	doc.at("paths /a get servers").is(`[{'url':'http://{lang}.example.com:8080/v1','variables':{'lang':{'default':'en'}}},{'url':'http://example.com:8080/v1'}]`)
	doc.at("paths /b get servers").is(`[{'url':'https://{subdomain}.example.com/v1','variables':{'subdomain':{'default':'subdomain'}}}]`)
}
