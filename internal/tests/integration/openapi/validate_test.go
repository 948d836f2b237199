package openapi

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

func init() {
	openapi3filter.RegisterBodyDecoder("text/html", openapi3filter.PlainBodyDecoder)
	openapi3filter.RegisterBodyDecoder("text/event-stream", openapi3filter.PlainBodyDecoder)
}

func serve(app http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	app.ServeHTTP(w, r)
	return w
}

func request(line, body string) *http.Request {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer x")
	if body != "" {
		r.Header.Set("Content-Type", "application/json")
	}
	return r
}

func with(r *http.Request, header, value string) *http.Request {
	r.Header.Set(header, value)
	return r
}

func load(t *testing.T, app http.Handler) *openapi3.T {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromData(serve(app, request("GET /openapi.json", "")).Body.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func inputFor(doc *openapi3.T, path string, r *http.Request) *openapi3filter.RequestValidationInput {
	item := doc.Paths.Value(path)
	return &openapi3filter.RequestValidationInput{
		Request: r, Route: &routers.Route{Spec: doc, Path: path, PathItem: item, Method: r.Method, Operation: item.GetOperation(r.Method)},
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
	}
}

func checkResponse(input *openapi3filter.RequestValidationInput, status int, header http.Header, body string) error {
	return openapi3filter.ValidateResponse(input.Request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: status, Header: header, Body: io.NopCloser(strings.NewReader(body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
}

func TestValidate_DocumentIsValid(t *testing.T) {
	doc := load(t, shop())
	if err := doc.Validate(t.Context()); err != nil || !doc.IsOpenAPI31OrLater() {
		t.Fatal(doc.OpenAPI, err)
	}
	for _, side := range []string{"east", "west"} {
		if doc.Components.Schemas["github.com.flight.flight.internal.tests.integration.openapi."+side+".model.Item"] == nil {
			t.Errorf("no %s item among %v", side, slices.Sorted(maps.Keys(doc.Components.Schemas)))
		}
	}
	if store := doc.Paths.Value("/orders").Post; store.OperationID != "orders.store" || !slices.Equal(store.Tags, []string{"orders"}) {
		t.Errorf("got %s with the tags %v", store.OperationID, store.Tags)
	}
	doc.Paths.Value("/orders/{id}").Get.Parameters = nil
	if doc.Validate(t.Context()) == nil {
		t.Error("the validator takes a path without its parameter")
	}
}

const goodOrder = `{"mail":"a@example.com","lines":[{"sku":"ab12"}]}`

func TestValidate_RealResponsesFitTheDocument(t *testing.T) {
	app := shop()
	doc := load(t, app)
	for _, c := range []struct {
		path    string
		request *http.Request
		status  int
	}{
		{"/orders", request("GET /orders", ""), 200},
		{"/orders", request("GET /orders?limit=x", ""), 400},
		{"/orders", request("POST /orders", goodOrder), 201},
		{"/orders", request("POST /orders", "{"), 400},
		{"/orders", with(request("POST /orders", goodOrder), "Authorization", ""), 401},
		{"/orders", request("POST /orders", strings.Repeat(" ", 300)), 413},
		{"/orders", with(request("POST /orders", "a"), "Content-Type", "text/csv"), 415},
		{"/orders", request("POST /orders", "{}"), 422},
		{"/orders/{id}", request("GET /orders/1", ""), 200},
		{"/orders/{id}", request("GET /orders/2", ""), 404},
		{"/orders/{id}", request("DELETE /orders/1", ""), 204},
		{"/x/zero", request("GET /x/zero", ""), 200},
		{"/x/full", request("GET /x/full", ""), 200},
		{"/x/nil", request("GET /x/nil", ""), 200},
		{"/x/none", request("GET /x/none", ""), 200},
		{"/x/rows", request("GET /x/rows", ""), 200},
		{"/x/html", request("GET /x/html", ""), 200},
		{"/x/events", request("GET /x/events", ""), 200},
		{"/x/files/{path}", request("GET /x/files/a/b", ""), 200},
		{"/x/blog/{year}", request("PUT /x/blog/2024", ""), 200},
		{"/x/item/{id}", request("GET /x/item/1", ""), 200},
		{"/x/item/{id}", request("GET /x/item/a", ""), 200},
		{"/x/old", request("GET /x/old", ""), 301},
		{"/x/own", request("GET /x/own", ""), 418},
	} {
		w, input := serve(app, c.request), inputFor(doc, c.path, c.request)
		isListed := input.Route.Operation.Responses.Status(w.Code) != nil || w.Code == http.StatusTeapot
		if err := checkResponse(input, w.Code, w.Header(), w.Body.String()); err != nil || w.Code != c.status || !isListed {
			t.Errorf("%s %s: got %d (listed: %v), want %d: %v", c.request.Method, c.request.URL, w.Code, isListed, c.status, err)
		}
	}
}

func TestValidate_WrongResponseIsCaught(t *testing.T) {
	app := shop()
	doc := load(t, app)
	for _, c := range []struct{ path, target, old, wrong string }{
		{"/orders/{id}", "/orders/1", `"id":"1"`, `"id":1`},
		{"/orders/{id}", "/orders/1", `"lines":null`, `"lines":[{"sku":"a"}]`},
		{"/orders/{id}", "/orders/1", `"lines":null`, `"lines":null,"parent":null`},
		{"/orders/{id}", "/orders/2", `"status":404`, `"status":"404"`},
		{"/x/none", "/x/none", `[]`, `null`},
		{"/x/full", "/x/full", `"east"`, `"west"`},
		{"/x/full", "/x/full", `"b":{}`, `"b":{"c":1}`},
		{"/x/full", "/x/full", `"-1":`, `"x":`},
		{"/x/own", "/x/own", `"reason"`, `"why"`},
	} {
		r := request("GET "+c.target, "")
		w := serve(app, r)
		if checkResponse(inputFor(doc, c.path, r), w.Code, w.Header(), strings.Replace(w.Body.String(), c.old, c.wrong, 1)) == nil {
			t.Errorf("%s passes with %s", c.target, c.wrong)
		}
	}
}

func TestValidate_DocumentAndBindingAgreeOnRequests(t *testing.T) {
	app := shop()
	doc := load(t, app)
	order := func(old, other string) string { return strings.Replace(goodOrder, old, other, 1) }
	for _, c := range []struct {
		line, body string
		isGood     bool
	}{
		{"GET /orders?limit=100&tag=a&tag=b&filter[paid]=true", "", true},
		{"GET /orders?limit=101", "", false},
		{"GET /orders?tag=a&tag=a", "", false},
		{"GET /orders?filter[paid]=perhaps", "", false},
		{"POST /orders", goodOrder, true},
		{"POST /orders", order("{", `{"note":null,"speed":"fast",`), true},
		{"POST /orders", "", false},
		{"POST /orders", order("{", `{"note":" ",`), false},
		{"POST /orders", order("{", `{"note":"123456",`), false},
		{"POST /orders", order("{", `{"speed":"warp",`), false},
		{"POST /orders", order(`"mail"`, `"other"`), false},
		{"POST /orders", order(`"sku"`, `"other"`), false},
		{"POST /orders", order(`ab12`, `ab-2`), false},
		{"POST /orders", order(`"sku"`, `"count":0,"sku"`), false},
		{"POST /orders", order(`{"sku":"ab12"}`, ``), false},
	} {
		r := request(c.line, c.body)
		err, status := openapi3filter.ValidateRequest(t.Context(), inputFor(doc, r.URL.Path, r)), serve(app, request(c.line, c.body)).Code
		if (err == nil) != c.isGood || (status < 400) != c.isGood {
			t.Errorf("%s %s: the engine says %d, and the document %v", c.line, c.body, status, err)
		}
	}
}
