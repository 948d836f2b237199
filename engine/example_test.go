package engine_test

import (
	"fmt"
	"net/http/httptest"

	"github.com/flight/flight/engine"
)

func Example() {
	app := engine.New()
	app.Get("/hello/@name", func(name string) string { return "hello " + name })

	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequest("GET", "/hello/world", nil))
	fmt.Println(w.Code, w.Body)
	// Output: 200 hello world
}

func ExampleError() {
	app := engine.New()
	app.Get("/users/@id", func(id int) error { return engine.Error(404, fmt.Sprint("no user ", id)) })

	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequest("GET", "/users/7", nil))
	fmt.Println(w.Body)
	// Output: {"type":"about:blank","title":"Not Found","status":404,"detail":"no user 7"}
}

func ExampleEngine_URL() {
	app := engine.New()
	app.Get("/blog(/@year(/@month))", func() string { return "posts" }).Alias("blog")

	fmt.Println(app.URL("blog", engine.Params{"year": 2026, "tag": "go"}))
	// Output: /blog/2026?tag=go <nil>
}
