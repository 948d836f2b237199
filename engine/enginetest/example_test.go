package enginetest_test

import (
	"fmt"
	"net/http"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
)

func ExampleNew() {
	t := &spy{} // It stands in for a test's *testing.T.
	app := engine.New()
	app.Get("/users/@id", func(id int) map[string]int { return map[string]int{"id": id} })

	var user struct{ ID int }
	enginetest.New(t, app).Get("/users/7").ExpectStatus(200).ExpectJSON(`{"id": 7}`).Decode(&user)
	fmt.Println(user.ID, t.failures)
	// Output: 7
}

func ExampleClient_SetCookie() {
	t := &spy{} // It stands in for a test's *testing.T.
	app := engine.New()
	app.Get("/", func(r *http.Request) string { return r.Header.Get("Cookie") })

	client := enginetest.New(t, app)
	client.SetCookie(&http.Cookie{Name: "theme", Value: "dark"})
	fmt.Println(client.Get("/").Body)
	// Output: theme=dark
}
