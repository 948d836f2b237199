package enginetest_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
)

func TestCheck_SeesEachResponseAndCanFailTheTest(t *testing.T) {
	app := engine.New()
	app.Config.BaseURL = "https://shop.test/app"
	app.Post("/items/@id", func(id string) string { return id })
	var seen []string
	s := spyOn(app, func(client *enginetest.Client) {
		client.Header.Set("X-Key", "k")
		client.Check = func(r *http.Request, response *enginetest.Response) error {
			seen = append(seen, fmt.Sprintf("%s %s %s (%s) %d", r.Method, r.URL, r.Header.Get("X-Key"), r.Pattern, response.Status))
			if response.Body == "bad" {
				return errors.New("no such item is described")
			}
			return nil
		}
		client.PostJSON("/app/items/good?a=1", 1)
		client.PostJSON("/app/items/bad", 1)
		client.Get("/app/missing")
	})
	if want := []string{
		"POST https://shop.test/app/items/good?a=1 k (POST /items/@id) 200",
		"POST https://shop.test/app/items/bad k (POST /items/@id) 200",
		"GET https://shop.test/app/missing k () 404",
	}; !slices.Equal(seen, want) {
		t.Errorf("got %q", seen)
	}
	if want := "POST https://shop.test/app/items/bad: no such item is described\nanswer 200: bad"; strings.TrimSpace(s.failures) != want || s.ended {
		t.Errorf("got %q, ended: %v", s.failures, s.ended)
	}
}
