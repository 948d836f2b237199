package main

import (
	"net/http"

	"github.com/flight/flight"
)

// ArticleKey is the input that names an article.
type ArticleKey struct {
	flight.Input
	Slug string `path:"slug"`
}

// ArticleRef is the article of the request's path: what it takes to change it, or to attach something to it.
type ArticleRef struct {
	id, authorID int64
	slug, title  string
}

func (r *ArticleRef) columns() []any { return []any{&r.id, &r.authorID, &r.slug, &r.title} }

// FindArticle is a scoped constructor, so a handler that takes an ArticleRef runs only if there is one.
func FindArticle(key ArticleKey, tx *Tx) (ArticleRef, error) {
	ref, err := one(tx, (*ArticleRef).columns, `SELECT id, author_id, slug, title FROM articles WHERE slug = ?`, key.Slug)
	return ref, orNotFound(err, "article")
}

// OwnArticle is an article that the current user has written.
type OwnArticle ArticleRef

// NewOwnArticle refuses anyone else.
func NewOwnArticle(me *CurrentUser, article ArticleRef) (OwnArticle, error) {
	if article.authorID != me.id {
		return OwnArticle{}, flight.Error(http.StatusForbidden, "the article is not yours")
	}
	return OwnArticle(article), nil
}
