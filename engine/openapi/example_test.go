package openapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

func ExampleServe() {
	app := engine.New()
	openapi.Serve(app, openapi.Options{Title: "Greeter"})
	app.Get("/hello/@name", func(name string) string { return "Hello, " + name })

	for _, path := range []string{"/openapi.json", "/docs"} {
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Println(w.Code, w.Header().Get("Content-Type"))
	}
	// Output:
	// 200 application/json
	// 200 text/html; charset=utf-8
}

func ExampleDocument() {
	app := engine.New()
	app.Get("/posts(/@year:[0-9]{4})", func(*int) []string { return nil }).Alias("posts")

	text, err := openapi.Document(app)
	if err != nil {
		panic(err)
	}
	var doc struct {
		Paths map[string]map[string]struct{ OperationID string }
	}
	fmt.Println(json.Unmarshal(text, &doc), doc.Paths)
	// Output: <nil> map[/posts:map[get:{posts}] /posts/{year}:map[get:{posts_year}]]
}
