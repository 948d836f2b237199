package main

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/flight/flight"
)

func get(t *testing.T, url string) *httptest.ResponseRecorder {
	t.Helper()
	app := newApp(sampleCatalog())
	if err := app.Build(); err != nil {
		t.Fatal(err)
	}
	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest("GET", url, nil))
	return response
}

func expectBody(t *testing.T, url, want string) {
	t.Helper()
	if got := get(t, url); got.Code != 200 || !strings.HasSuffix(got.Body.String(), want) {
		t.Errorf("%s: got %d %s, want %s", url, got.Code, got.Body, want)
	}
}

func TestTenants_FrontPageLinksToEachHost(t *testing.T) {
	expectBody(t, "http://127.0.0.1:8080/",
		`[{"name":"bikes","url":"http://bikes.localhost:8080/"},{"name":"tea","url":"http://tea.localhost:8080/"}]`)
}

func TestTenants_HostPicksTheShop(t *testing.T) {
	expectBody(t, "http://bikes.localhost:8080/", `[{"name":"Bell","url":"/parts/bell"}]`)
	expectBody(t, "http://TEA.localhost/teapot", `{"name":"Teapot","url":"/teapot"}`)
}

func TestTenants_LinksKeepTheLanguageUnlessItIsTheDefault(t *testing.T) {
	expectBody(t, "http://bikes.localhost/pt", `[{"name":"Campainha","url":"/pt/parts/bell"}]`)
	expectBody(t, "http://bikes.localhost/pt/parts/bell", `{"name":"Campainha","url":"/pt/parts/bell"}`)
	expectBody(t, "http://bikes.localhost/en", `[{"name":"Bell","url":"/parts/bell"}]`)
}

func TestTenants_ExtensionPicksTheFormat(t *testing.T) {
	expectBody(t, "http://tea.localhost/teapot.json", `{"name":"Teapot","url":"/teapot"}`)
	expectBody(t, "http://tea.localhost/pt/green/sencha.xml", `<Link><name>Chá verde</name><url>/pt/green/sencha</url></Link>`)
}

func TestTenants_WhatTheCatalogLacksIsNotFound(t *testing.T) {
	for _, url := range []string{
		"http://shoes.localhost/", "http://shoes.localhost/teapot", "http://bikes.localhost/teapot", "http://localhost/teapot",
		"http://tea.localhost/green", "http://tea.localhost/fr/teapot", "http://tea.localhost/teapot.csv",
	} {
		if got := get(t, url); got.Code != 404 {
			t.Errorf("%s: got %d %s, want 404", url, got.Code, got.Body)
		}
	}
}

func TestTenants_OnlyAKnownProductHasAURL(t *testing.T) {
	app := newApp(sampleCatalog())
	if err := app.Build(); err != nil {
		t.Fatal(err)
	}
	url, err := app.URL("product", flight.Params{"tenant": "tea", "id": 2, "lang": "pt", "_ext": "xml"})
	if want := "https://tea.localhost/pt/teapot.xml"; url != want || err != nil {
		t.Errorf("got %q, %v, want %q", url, err, want)
	}
	if url, err := app.URL("product", flight.Params{"tenant": "bikes", "id": 2}); err == nil {
		t.Errorf("got %q, want an error", url)
	}
}
