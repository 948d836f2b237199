package main

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
)

type object = map[string]any

// site is the application on a database of its own.
type site struct {
	t      *testing.T
	app    *flight.Engine
	client *enginetest.Client
	// watch, if set, sees each exchange.
	watch func(*http.Request, *enginetest.Response)
}

func newSite(t *testing.T) *site { return siteAt(t, filepath.Join(t.TempDir(), "conduit.db")) }

func siteAt(t *testing.T, path string) *site {
	app := appAt(t, path)
	return &site{t: t, app: app, client: enginetest.New(t, app)}
}

func appAt(t *testing.T, path string) *flight.Engine {
	t.Setenv("CONDUIT_DATABASE", path)
	app, err := newApp()
	must(t, err)
	return app
}

// send makes a request under /api. An empty token and an empty body are left out.
func (s *site) send(token, method, path, body string) *enginetest.Response {
	s.t.Helper()
	request := httptest.NewRequest(method, "/api"+path, bytes.NewReader([]byte(body)))
	if body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	if token != "" {
		request.Header.Set("Authorization", "Token "+token)
	}
	response := s.client.Do(request)
	if s.watch != nil {
		s.watch(request, response)
	}
	return response
}

func (s *site) register(name string) (token string) {
	s.t.Helper()
	var got UserResponse
	s.send("", "POST", "/users", account(name, "secret")).ExpectStatus(201).Decode(&got)
	return got.User.Token
}

func (s *site) publish(token, title string, tags ...string) Article {
	s.t.Helper()
	var got ArticleResponse
	s.send(token, "POST", "/articles", draft(title, "Text", tags...)).ExpectStatus(201).Decode(&got)
	return got.Article
}

func (s *site) database() *Database {
	db, err := flight.Resolve[*Database](s.app)
	must(s.t, err)
	return db
}

func account(name, password string) string {
	return toJSON(object{"user": object{"username": name, "email": name + "@example.com", "password": password}})
}

func draft(title, body string, tags ...string) string {
	return toJSON(object{"article": object{"title": title, "description": "About", "body": body, "tagList": append([]string{}, tags...)}})
}

func errorBody(lines ...string) object { return object{"errors": object{"body": lines}} }

func toJSON(v any) string {
	text, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
