package main

import "testing"

func TestPrecedence_OfSeveralFaultsTheTokenComesFirstThenTheInputThenTheArticle(t *testing.T) {
	s := newSite(t)
	author, other := s.register("author"), s.register("other")
	theirs := "/articles/" + s.publish(author, "Theirs").Slug
	const missing, change, comment = "/articles/missing", `{"article":{"body":"New"}}`, `{"comment":{"body":"New"}}`
	for _, c := range []struct {
		token, method, path, body string
		status                    int
	}{
		{"", "PUT", missing, `{`, 401},
		{other, "PUT", missing, `{`, 422},
		{other, "PUT", theirs, `{"article":{"title":" "}}`, 422},
		{other, "PUT", missing, change, 404},
		{other, "PUT", theirs, change, 403},
		{"", "POST", missing + "/comments", `{}`, 401},
		{other, "POST", missing + "/comments", `{}`, 422},
		{other, "POST", missing + "/comments", comment, 404},
		{"", "DELETE", missing + "/comments/x", "", 401},
		{other, "DELETE", missing + "/comments/x", "", 422},
		{other, "DELETE", missing + "/comments/1", "", 404},
	} {
		s.send(c.token, c.method, c.path, c.body).ExpectStatus(c.status)
	}
}
