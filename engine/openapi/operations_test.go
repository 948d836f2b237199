package openapi_test

import (
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/flight/flight/container"
	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/stream"
)

func TestDocument_ShowsRouteAndDocumentOptions(t *testing.T) {
	app := engine.New()
	app.Get("/a", nothing).Alias("listOrders")
	old := app.Group("/v1", nil).Tags("orders").Deprecated().Responds(429, engine.Reply{Headers: map[string]string{"Retry-After": "Seconds"}})
	old.Get("/", nothing).Alias("alias").OperationID("listOrders").Description("More").Tags("old", "orders")
	doc := describe(t, app, openapi.Options{
		License: openapi.License{Name: "MIT", Identifier: "MIT"}, Contact: openapi.Contact{Email: "api@example.com"},
		Servers: []openapi.Server{{URL: "https://example.com/", Description: "Live"}}, Tags: map[string]string{"orders": "What is bought"},
		Edit: func(document map[string]any) { document["x-owner"] = "shop" },
	})
	doc.at("info").is(`{'title':'API','version':'0.0.0','license':{'name':'MIT','identifier':'MIT'},'contact':{'email':'api@example.com'}}`)
	doc.at("servers").is(`[{'url':'https://example.com','description':'Live'}]`)
	doc.at("tags").is(`[{'name':'old'},{'name':'orders','description':'What is bought'}]`)
	doc.at("x-owner").is(`'shop'`)
	doc.at("paths /a get operationId").is(`'listOrders_2'`)
	op := doc.at("paths /v1 get")
	for key, want := range map[string]string{
		"operationId": `'listOrders'`, "summary": `'GET /v1'`, "description": `'More'`, "deprecated": "true", "tags": `['orders','old']`,
		"responses 429 headers": `{'Retry-After':{'description':'Seconds','schema':{'type':'string'}}}`,
	} {
		op.at(key).is(want)
	}
	op.at("responses 429 content").has("application/problem+json")
}

type keeper struct{ c *engine.Context }

func (k *keeper) Index() error { return k.c.JSON(200, 1) }

func TestResponds_DescribesEachStatus(t *testing.T) {
	app, byHand := engine.New(), func(*engine.Context) {}
	app.Post("/created", returning[*Box]).Status(201).Responds(201, engine.Reply{Body: Box{}, Headers: map[string]string{"Location": "The box"}}).
		Responds(409, engine.Reply{Description: "It exists", Body: &Account{}})
	app.Put("/either", func(*engine.Context) Box { return Box{} }).Responds(201, engine.Reply{Description: "It is new"})
	app.Get("/export", returning[io.Reader]).Responds(200, engine.Reply{ContentType: "text/csv; charset=utf-8"}).Responds(200, engine.Reply{ContentType: "application/pdf"})
	app.Post("/accepted", byHand).Responds(202, engine.Reply{Body: []int32{}}).Responds(303, engine.Reply{}).Consumes("text/csv", nil).Consumes("application/json", Box{})
	app.Get("/unknown", byHand)
	app.Get("/plain", http.NotFoundHandler())
	app.Resource("/kept", func(c *engine.Context) *keeper { return &keeper{c} })
	app.Get("/empty", nothing)
	paths, box := describe(t, app, openapi.Options{PlainNames: true}).at("paths"), `{'application/json':{'schema':{'$ref':'#/components/schemas/Box'}}}`
	paths.at("/created post responses 201").is(`{'description':'Created','content':` + box +
		`,'headers':{'Location':{'description':'The box','schema':{'type':'string','format':'uri-reference'}}}}`)
	paths.at("/created post responses 409").is(`{'description':'It exists','content':{'application/json':{'schema':{'$ref':'#/components/schemas/Account'}}}}`)
	paths.at("/either put responses").has("200 201 default")
	paths.at("/either put responses 201 content").is(box)
	paths.at("/export get responses 200 content").is(`{'text/csv':{'schema':{'type':'string'}},'application/pdf':{'schema':{'type':'string','format':'binary'}}}`)
	paths.at("/accepted post responses").has("202 303 413 415 default")
	paths.at("/accepted post responses 303").has("description headers")
	paths.at("/accepted post requestBody content").has("text/csv application/json")
	for _, path := range []string{"/unknown", "/plain", "/kept"} {
		paths.at(path + " get responses 200 content").is(`{'*/*':{'schema':{}}}`)
	}
	paths.at("/empty get responses 200").has("description")
}

func TestResponds_RemovesOnlyWhatIsNotSent(t *testing.T) {
	app, csv := engine.New(), engine.Reply{ContentType: "text/csv"}
	group := app.Group("", nil).Responds(200, engine.Reply{ContentType: "application/hal+json"})
	group.Get("/own", returning[string]).Responds(200, csv)
	group.Delete("/own", nothing).Status(204)
	app.Get("/rows", returning[iter.Seq[Box]]).Responds(200, engine.Reply{ContentType: "application/x-ndjson"})
	app.Get("/both", func(*engine.Context) *Box { return nil }).Responds(200, csv)
	app.Get("/encoded", returning[string]).Responds(200, engine.Reply{ContentType: "application/json"})
	app.Get("/refused/@id", func(int) {}).Responds(400, engine.Reply{Body: Box{}})
	paths := describe(t, app).at("paths")
	paths.at("/own get responses 200 content").has("text/csv")
	paths.at("/own delete responses").has("204 default")
	paths.at("/rows get responses 200 content").has("application/json application/x-ndjson")
	paths.at("/both get responses 200 content").has("application/json text/csv")
	paths.at("/encoded get responses 200 content").is(`{'application/json':{'schema':{}}}`)
	paths.at("/refused/{id} get responses 400 content").has("application/json application/problem+json")
}

func TestServe_MountedEngineHasItsPrefix(t *testing.T) {
	outer, inner := engine.New(), engine.New()
	openapi.Serve(inner)
	outer.Mount("/shops/@shop", inner)
	parse(t, get(outer, "/shops/a%20b/openapi.json")).at("servers").is(`[{'url':'/shops/a%20b'}]`)
	parse(t, get(inner, "/openapi.json")).at("servers").is(`[{'url':'/'}]`)
}

func TestResponds_SingleContentTypeIsSent(t *testing.T) {
	app, csv := engine.New(), engine.Reply{ContentType: "text/csv"}
	app.Get("/text", returning[string]).Responds(200, csv)
	app.Get("/reader", func() io.Reader { return strings.NewReader("a,b") }).Responds(200, csv)
	app.Get("/hal", returning[Box]).Responds(200, engine.Reply{ContentType: "application/hal+json"})
	app.Get("/encoded", returning[[]byte]).Responds(200, engine.Reply{Body: Box{}})
	app.Get("/two", returning[[]byte]).Responds(200, csv).Responds(200, engine.Reply{ContentType: "image/png"})
	app.Get("/struct", returning[Box]).Responds(200, csv)
	app.Get("/failing", func() (string, error) { return "", engine.Error(404, "") }).Responds(200, csv)
	for path, want := range map[string]string{
		"/text": "text/csv", "/reader": "text/csv", "/hal": "application/hal+json", "/encoded": "application/json",
		"/two": "application/octet-stream", "/struct": "application/json", "/failing": "application/problem+json",
	} {
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequest("GET", path, nil))
		if !strings.HasPrefix(w.Header().Get("Content-Type"), want) {
			t.Errorf("%s is sent as %s, want %s", path, w.Header().Get("Content-Type"), want)
		}
	}
	if _, err := openapi.Document(app); err == nil || !strings.Contains(err.Error(), "GET /struct: Responds(200) names text/csv, but the handler's result is sent as JSON") {
		t.Errorf("got %v", err)
	}
}

func TestSends_DescribesEventData(t *testing.T) {
	app := engine.New()
	app.Get("/", func(*stream.SSE) {}).Sends("packed", Box{}).Sends("", "")
	const rest = `'id':{'type':'string'},'retry':{'type':'integer'}`
	describe(t, app).at("paths / get responses 200 content text/event-stream schema items anyOf").is(`[
		{'type':'object','required':['event','data'],'properties':{'event':{'type':'string','enum':['packed']},'data':{'$ref':'#/components/schemas/openapi_test.Box'},` + rest + `}},
		{'type':'object','required':['data'],'properties':{'event':{'type':'string','enum':['message']},'data':{'type':'string'},` + rest + `}}]`)
}

func TestSecurity_ScopesAndPublicRoutes(t *testing.T) {
	app := engine.New()
	app.ProvideScoped(func() *user { return nil })
	api := app.Group("", nil).RequireGuard(container.Of[*user]()).Scopes("read")
	api.Post("/orders", func(*user) {}).Scopes("write")
	api.Get("/status", nothing).Public()
	requiredBy := reflect.TypeFor[*user]()
	doc := describe(t, app, openapi.Options{Security: map[string]openapi.Scheme{
		"oauth": {Type: "oauth2", RequiredBy: requiredBy, Flows: &openapi.Flows{
			ClientCredentials: &openapi.Flow{TokenURL: "/token", Scopes: map[string]string{"read": "Look", "write": "Change"}},
			Implicit:          &openapi.Flow{AuthorizationURL: "/authorize"},
		}},
		"oidc": {Type: "openIdConnect", RequiredBy: requiredBy, OpenIDConnectURL: "/.well-known/openid-configuration"},
		"key":  {Type: "apiKey", RequiredBy: requiredBy, In: "query", Name: "key"},
	}})
	doc.at("paths /orders post security").is(`[{'key':[]},{'oauth':['read','write']},{'oidc':['read','write']}]`)
	doc.at("paths /orders post responses").has("200 401 403 default")
	doc.at("paths /status get security").is(`[]`)
	doc.at("paths /status get responses").has("200 default")
	doc.at("components securitySchemes oauth flows implicit").is(`{'authorizationUrl':'/authorize','scopes':{}}`)
	doc.at("components securitySchemes oidc").is(`{'type':'openIdConnect','openIdConnectUrl':'/.well-known/openid-configuration'}`)
}

func TestSecurity_GuardWithoutAScheme(t *testing.T) {
	app := engine.New()
	app.ProvideScoped(func() *user { return nil })
	app.RequireGuard(container.Of[*user]()).Get("/", func(*user) {})
	doc := describe(t, app)
	doc.has("openapi info servers paths components")
	doc.at("paths / get responses").has("200 401 default")
}

func TestSecurity_AuthorizationInputBecomesAScheme(t *testing.T) {
	type token struct {
		engine.Input
		Value string `header:"authorization" doc:"Token and the key"`
	}
	app := engine.New()
	app.Get("/own", func(token) {})
	app.Get("/declared", func(token) {}).Security("bearer")
	doc := describe(t, app, openapi.Options{Security: map[string]openapi.Scheme{"bearer": {Type: "http", Scheme: "bearer"}}})
	doc.at("paths /own get security").is(`[{},{'Authorization':[]}]`)
	doc.at("paths /declared get security").is(`[{'bearer':[]}]`)
	doc.at("paths /own get parameters").is("null")
	doc.at("components securitySchemes Authorization").is(`{'type':'apiKey','in':'header','name':'Authorization','description':'Token and the key'}`)
}
