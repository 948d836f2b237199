package openapi_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

type (
	visitor struct{}
	user    struct{}
	basket  struct{}
)

func guarded() (*engine.Engine, openapi.Options) {
	app := engine.New()
	app.ProvideScoped(func() *visitor { return nil }, func(*visitor) *user { return nil }, func(*user) *basket { return nil })
	return app, openapi.Options{Security: map[string]openapi.Scheme{
		"token":  {Type: "http", Scheme: "bearer", RequiredBy: reflect.TypeFor[*user](), OptionalFor: reflect.TypeFor[*visitor]()},
		"cookie": {Type: "apiKey", In: "cookie", Name: "id", RequiredBy: reflect.TypeFor[*user]()},
		"key":    {Type: "apiKey", In: "header", Name: "X-Key"},
	}}
}

func TestSecurity_FollowsServices(t *testing.T) {
	app, options := guarded()
	app.Get("/open", nothing)
	app.Get("/optional", func(*visitor) {})
	app.Get("/indirect", func(*basket) {})
	app.Get("/both", nothing).Use(func(*user) {}).Security("key")
	app.Get("/narrowed", func(*user) {}).Security("token")
	paths := describe(t, app, options).at("paths")
	for path, want := range map[string]string{
		"/open": `null`, "/optional": `[{},{'token':[]}]`, "/indirect": `[{'cookie':[]},{'token':[]}]`,
		"/both": `[{'key':[],'cookie':[]},{'key':[],'token':[]}]`, "/narrowed": `[{'token':[]}]`,
	} {
		paths.at(path + " get security").is(want)
	}
	paths.at("/indirect get responses").has("200 401 default")
}

type gate struct{}

func (*gate) Before() {}

func TestSecurity_EngineMiddlewareCoversEveryRoute(t *testing.T) {
	app, options := guarded()
	app.Middleware("gate", &gate{}, func(*user) {})
	app.Use("gate")
	app.Get("/", nothing)
	describe(t, app, options).at("paths / get security").is(`[{'cookie':[]},{'token':[]}]`)
}

func TestSecurity_MistakesFailStartUp(t *testing.T) {
	scheme := func(name string, s openapi.Scheme) []openapi.Options {
		return []openapi.Options{{Security: map[string]openapi.Scheme{name: s}}}
	}
	for want, options := range map[string][]openapi.Options{
		`GET /a: there is no security scheme "tokn".`: scheme("token", openapi.Scheme{Type: "http", Scheme: "basic"}),
		"a name that OpenAPI forbids":                 scheme("a b", openapi.Scheme{}),
		"no known Type":                               scheme("tokn", openapi.Scheme{Type: "oauth"}),
		"does not fit the Type http":                  scheme("tokn", openapi.Scheme{Type: "http"}),
		"does not fit the Type apiKey":                scheme("tokn", openapi.Scheme{Type: "apiKey", Name: "k", In: "body"}),
		"is no bearer scheme":                         scheme("tokn", openapi.Scheme{Type: "http", Scheme: "basic", BearerFormat: "JWT"}),
		"openapi_test.user, which nothing provides":   scheme("tokn", openapi.Scheme{Type: "http", Scheme: "basic", RequiredBy: reflect.TypeFor[user]()}),
		"JSON has no form for chan int":               {{ErrorBody: make(chan int)}},
		"was given 2 Options":                         {{}, {}},
	} {
		app, _ := guarded()
		openapi.Serve(app, options...)
		app.Get("/a", nothing).Security("tokn")
		if err := app.Build(); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "security_test.go:") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
