package main

import (
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

func TestRoutes_EveryTitleGetsASlugOfItsOwn(t *testing.T) {
	s := newSite(t)
	ann := s.register("ann")
	seen := map[string]bool{}
	for _, title := range []string{"Same", "Same", "same!", "Feed", "日本語", "Привет", "..", "a/b?c", strings.Repeat("long ", 3000)} {
		article := s.publish(ann, title)
		if seen[article.Slug] || !regexp.MustCompile(`^[a-z0-9-]{1,90}$`).MatchString(article.Slug) {
			t.Errorf("%q got the slug %q", title, article.Slug)
		}
		seen[article.Slug] = true
		s.send("", "GET", "/articles/"+article.Slug, "").ExpectJSON(ArticleResponse{article})
	}
}

func TestRoutes_AnyUsernameHasAProfile(t *testing.T) {
	s := newSite(t)
	ann := s.register("ann")
	for _, name := range []string{"a/b", "Zoë 山田", "100%"} {
		s.send(ann, "PUT", "/user", toJSON(object{"user": object{"username": name}})).ExpectStatus(200)
		s.send("", "GET", "/profiles/"+url.PathEscape(name), "").ExpectJSON(ProfileResponse{Profile{Username: name}})
	}
}

func TestRoutes_EnginesRefusalsHaveTheErrorFormat(t *testing.T) {
	s := newSite(t)
	const shape = `{"errors":{"body":["`
	s.send("", "GET", "/nothing", "").ExpectStatus(404).ExpectJSON(errorBody("not found"))
	s.send("", "POST", "/tags", "").ExpectStatus(405).ExpectJSON(errorBody("method not allowed"))
	s.send("", "GET", "/articles/%00", "").ExpectStatus(422).ExpectContains(shape)
	s.send("", "POST", "/users", strings.Repeat(" ", 11<<20)).ExpectStatus(413).ExpectContains(shape)
	s.client.PostForm("/api/users", url.Values{"a": {"b"}}).ExpectStatus(422).ExpectContains(shape)
}

func TestRoutes_BrowsersMayCallFromAnySite(t *testing.T) {
	s := newSite(t)
	s.client.Header.Set("Origin", "https://front.example")
	preflight := httptest.NewRequest("OPTIONS", "/api/articles/one", nil)
	preflight.Header.Set("Access-Control-Request-Method", "PUT")
	preflight.Header.Set("Access-Control-Request-Headers", "authorization,content-type")
	s.client.Do(preflight).ExpectStatus(204).ExpectHeader("Access-Control-Allow-Origin", "*")
	s.send("", "GET", "/user", "").ExpectStatus(401).ExpectHeader("Access-Control-Allow-Origin", "*")
}

func TestRoutes_NullClearsAFieldAndAbsenceKeepsIt(t *testing.T) {
	s := newSite(t)
	ann := s.register("ann")
	s.send(ann, "PUT", "/user", `{"user":{"bio":"Hi","image":"a.png"}}`).ExpectStatus(200)
	s.send(ann, "PUT", "/user", `{"user":{"image":null}}`).ExpectStatus(200)
	s.send("", "GET", "/profiles/ann", "").ExpectJSON(ProfileResponse{Profile{Username: "ann", Bio: "Hi"}})
}
