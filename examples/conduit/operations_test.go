package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// stories use every operation between them. The contract tests replay them.
var stories = map[string]func(*site){
	"accounts":  accountsStory,
	"following": followingStory,
	"articles":  articlesStory,
	"lists":     listsStory,
	"comments":  commentsStory,
	"bad input": badInputStory,
	"tokens":    tokensStory,
}

func TestOperations(t *testing.T) {
	for name, story := range stories {
		t.Run(name, func(t *testing.T) { story(newSite(t)) })
	}
}

func accountsStory(s *site) {
	ann := s.register("ann")
	s.register("bob")
	s.send(ann, "GET", "/user", "").ExpectStatus(200).
		ExpectJSON(UserResponse{User{Email: "ann@example.com", Username: "ann", Token: ann}})
	s.send("", "POST", "/users", account("ann", "x")).ExpectStatus(422).
		ExpectJSON(errorBody("user.email is already taken", "user.username is already taken"))
	s.send(ann, "PUT", "/user", `{"user":{"email":"BOB@example.com"}}`).ExpectStatus(422)

	long := strings.Repeat("p", 5000)
	s.send(ann, "PUT", "/user", `{"user":{"username":"anna","bio":"Hi","image":"a.png","password":"`+long+`"}}`).ExpectStatus(200)
	s.send(ann, "PUT", "/user", `{"user":{"image":"","email":"ann@example.com"}}`).ExpectStatus(200).
		ExpectJSON(UserResponse{User{Email: "ann@example.com", Username: "anna", Bio: "Hi", Token: ann}})

	var login UserResponse
	s.send("", "POST", "/users/login", account("ann", long)).ExpectStatus(200).Decode(&login)
	s.send(login.User.Token, "GET", "/user", "").ExpectStatus(200).ExpectContains(`"anna"`)
	for _, wrong := range []string{account("ann", "secret"), account("ann", long+"p"), account("nobody", long)} {
		s.send("", "POST", "/users/login", wrong).ExpectStatus(401).ExpectJSON(errorBody("the email or the password is wrong"))
	}
}

func followingStory(s *site) {
	ann, bob := s.register("ann"), s.register("bob")
	s.publish(ann, "By Ann")
	s.publish(bob, "By Bob")
	followed, other := ProfileResponse{Profile{Username: "bob", Following: true}}, ProfileResponse{Profile{Username: "bob"}}
	for range 2 {
		s.send(ann, "POST", "/profiles/bob/follow", "").ExpectStatus(200).ExpectJSON(followed)
	}
	s.send(ann, "GET", "/profiles/bob", "").ExpectStatus(200).ExpectJSON(followed)
	s.send("", "GET", "/profiles/bob", "").ExpectStatus(200).ExpectJSON(other)
	s.expectList(ann, "/articles/feed", 1, "by-bob")
	s.expectList(ann, "/articles/feed?offset=1", 1)
	s.send(ann, "DELETE", "/profiles/bob/follow", "").ExpectStatus(200).ExpectJSON(other)
	s.send(ann, "GET", "/articles/feed", "").ExpectJSON(`{"articles":[],"articlesCount":0}`)
	s.send(ann, "POST", "/profiles/nobody/follow", "").ExpectStatus(404).ExpectJSON(errorBody("no such profile"))
}

func articlesStory(s *site) {
	ann, bob := s.register("ann"), s.register("bob")
	article := s.publish(ann, "Crème brûlée!", "sweet", "", "egg", "sweet")
	if !regexp.MustCompile(`^[\d-]{10}T[\d:]{8}\.\d{3}Z$`).MatchString(article.CreatedAt) {
		s.t.Errorf("createdAt is %q", article.CreatedAt)
	}
	want := Article{Preview{
		Slug: "creme-brulee", Title: "Crème brûlée!", Description: "About", TagList: tagList{"egg", "sweet"},
		CreatedAt: article.CreatedAt, UpdatedAt: article.CreatedAt, Author: Profile{Username: "ann"},
	}, "Text"}
	const path = "/articles/creme-brulee"
	s.send("", "GET", path, "").ExpectStatus(200).ExpectJSON(ArticleResponse{want})
	s.send("", "GET", "/tags", "").ExpectStatus(200).ExpectJSON(`{"tags":["egg","sweet"]}`)

	for range 2 {
		s.send(bob, "POST", path+"/favorite", "").ExpectStatus(200).ExpectContains(`"favorited":true,"favoritesCount":1`)
	}
	s.send(ann, "GET", path, "").ExpectContains(`"favorited":false,"favoritesCount":1`)
	s.send(bob, "DELETE", path+"/favorite", "").ExpectStatus(200).ExpectJSON(ArticleResponse{want})

	s.send(bob, "PUT", path, `{"article":{"body":"Mine"}}`).ExpectStatus(403)
	s.send(bob, "DELETE", path, "").ExpectStatus(403).ExpectJSON(errorBody("the article is not yours"))
	s.send(ann, "PUT", path, `{"article":{"body":"New"}}`).ExpectStatus(200).ExpectContains(`"tagList":["egg","sweet"]`)
	s.send(ann, "PUT", path, `{"article":{"title":"Flan"}}`).ExpectStatus(200).ExpectContains(`"body":"New"`)
	s.send(ann, "PUT", "/articles/flan", `{"article":{"tagList":[]}}`).ExpectStatus(200).ExpectContains(`"tagList":[]`)
	s.send(ann, "PUT", "/articles/flan", `{"article":{"tagList":["x"]}}`).ExpectStatus(200).ExpectContains(`"tagList":["x"]`)
	s.send(ann, "DELETE", "/articles/flan", "").ExpectStatus(204).ExpectBody("")
	s.send("", "GET", "/articles/flan", "").ExpectStatus(404)
	s.send("", "GET", "/tags", "").ExpectJSON(`{"tags":[]}`)
}

func listsStory(s *site) {
	ann, bob := s.register("ann"), s.register("bob")
	s.publish(ann, "One", "go")
	s.publish(bob, "Two", "go", "sql")
	s.publish(ann, "Three")
	s.send(bob, "POST", "/articles/one/favorite", "").ExpectStatus(200)
	s.expectList("", "/articles", 3, "three", "two", "one")
	s.expectList(bob, "/articles?limit=1&offset=1", 3, "two")
	s.expectList("", "/articles?tag=go", 2, "two", "one")
	s.expectList("", "/articles?author=ann", 2, "three", "one")
	s.expectList(ann, "/articles?favorited=bob&tag=go&author=ann", 1, "one")
	s.expectList("", "/articles?author=nobody", 0)
}

func (s *site) expectList(token, path string, count int, slugs ...string) {
	s.t.Helper()
	var list ArticlesResponse
	response := s.send(token, "GET", path, "").ExpectStatus(200).Decode(&list)
	var got []string
	for _, article := range list.Articles {
		got = append(got, article.Slug)
	}
	if list.Count != count || !slices.Equal(got, slugs) || strings.Contains(response.Body, `"body"`) {
		s.t.Errorf("%s gave %s, want %v of %d, without bodies", path, response.Body, slugs, count)
	}
}

func commentsStory(s *site) {
	ann, bob := s.register("ann"), s.register("bob")
	s.publish(ann, "One")
	s.publish(ann, "Two")
	const path = "/articles/one/comments"
	s.send("", "GET", path, "").ExpectStatus(200).ExpectJSON(`{"comments":[]}`)
	var first, second CommentResponse
	s.send(bob, "POST", path, `{"comment":{"body":"First"}}`).ExpectStatus(200).ExpectContains(`"First"`).Decode(&first)
	s.send(ann, "POST", path, `{"comment":{"body":"Second"}}`).ExpectStatus(200).Decode(&second)
	s.send("", "GET", path, "").ExpectJSON(CommentsResponse{[]Comment{second.Comment, first.Comment}})

	s.send(ann, "DELETE", path+"/1", "").ExpectStatus(403)
	s.send(bob, "DELETE", "/articles/two/comments/1", "").ExpectStatus(404)
	s.send(bob, "DELETE", path+"/1", "").ExpectStatus(204).ExpectBody("")
	s.send(bob, "GET", path, "").ExpectJSON(CommentsResponse{[]Comment{second.Comment}})
	s.send(ann, "DELETE", "/articles/one", "").ExpectStatus(204)
	s.send("", "GET", path, "").ExpectStatus(404)
}

func badInputStory(s *site) {
	ann := s.register("ann")
	s.publish(ann, "One")
	for _, bad := range [][4]string{
		{"POST", "/users", `{}`, "user is required"},
		{"POST", "/users", `{"user":`, "JSON"},
		{"POST", "/users", ``, "body"},
		{"POST", "/users", `{"user":{"username":7}}`, "user.username"},
		{"POST", "/users", account("..", "x"), "user.username"},
		{"POST", "/users/login", `{"user":{"email":"ann@example.com"}}`, "user.password is required"},
		{"PUT", "/user", `{"user":{}}`, "at least one field"},
		{"PUT", "/user", `{"user":{"password":""}}`, "user.password"},
		{"PUT", "/user", `{"user":{"username":""}}`, "user.username"},
		{"POST", "/articles", draft(" ", "Text"), "article.title"},
		{"PUT", "/articles/one", `{"article":{"body":""}}`, "article.body"},
		{"POST", "/articles/one/comments", `{"comment":{}}`, "comment.body"},
		{"DELETE", "/articles/one/comments/x", ``, "id"},
		{"GET", "/articles?limit=0", ``, "limit"},
		{"GET", "/articles?limit=x", ``, "limit"},
		{"GET", "/articles/feed?offset=-1", ``, "offset"},
	} {
		s.send(ann, bad[0], bad[1], bad[2]).ExpectStatus(422).ExpectContains(`{"errors":{"body":["`).ExpectContains(bad[3])
	}
}

func tokensStory(s *site) {
	s.publish(s.register("ann"), "One")
	foreign, err := (&Tokens{secret: []byte("another secret")}).issue(1)
	must(s.t, err)
	for _, route := range []string{
		"GET /user", "PUT /user", "POST /profiles/ann/follow", "DELETE /profiles/ann/follow", "GET /articles/feed",
		"POST /articles", "PUT /articles/one", "DELETE /articles/one", "POST /articles/one/favorite",
		"DELETE /articles/one/favorite", "POST /articles/one/comments", "DELETE /articles/one/comments/1",
	} {
		method, path, _ := strings.Cut(route, " ")
		for _, token := range []string{"", foreign} {
			s.send(token, method, path, "").ExpectStatus(401).ExpectHeader("WWW-Authenticate", "Token")
		}
	}
	for _, path := range []string{"/articles", "/profiles/ann", "/articles/one/comments"} {
		s.send(foreign, "GET", path, "").ExpectStatus(401)
	}
	s.send(foreign, "GET", "/articles/one", "").ExpectStatus(200)
}
