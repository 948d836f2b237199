package main

import "github.com/flight/flight"

// Preview is an article as lists show it: without its body.
type Preview struct {
	Slug           string  `json:"slug" doc:"Names the article in paths, and changes with its title" example:"a-first-post"`
	Title          string  `json:"title"`
	Description    string  `json:"description"`
	TagList        tagList `json:"tagList" openapi:"notnull"`
	CreatedAt      string  `json:"createdAt" openapi:"format=date-time"`
	UpdatedAt      string  `json:"updatedAt" openapi:"format=date-time"`
	Favorited      bool    `json:"favorited"`
	FavoritesCount int     `json:"favoritesCount"`
	Author         Profile `json:"author"`
}

// Article is a whole article.
type Article struct {
	Preview
	Body string `json:"body"`
}

// ArticleResponse wraps an article.
type ArticleResponse struct {
	Article Article `json:"article"`
}

// ArticlesResponse is one page of a list, and the length of the whole list.
type ArticlesResponse struct {
	Articles []Preview `json:"articles" openapi:"notnull"`
	Count    int       `json:"articlesCount"`
}

// Page is the input that picks a part of a list.
type Page struct {
	flight.Input
	Limit  int `query:"limit" default:"20" validate:"min=1"`
	Offset int `query:"offset" validate:"min=0"`
}

// ArticleFilter is the input that narrows the list of articles.
type ArticleFilter struct {
	Page
	Tag       string `query:"tag"`
	Author    string `query:"author"`
	Favorited string `query:"favorited"`
}

// NewArticle is the input for publishing.
type NewArticle struct {
	flight.Input
	Article *struct {
		Title       string   `json:"title" validate:"notblank"`
		Description string   `json:"description" validate:"notblank"`
		Body        string   `json:"body" validate:"notblank"`
		TagList     []string `json:"tagList" validate:"max=100"`
	} `json:"article" validate:"required"`
}

// ArticleUpdate is the input for changing an article. What is nil stays as it is.
type ArticleUpdate struct {
	flight.Input
	Article *struct {
		Title       *string   `json:"title" validate:"omitnil,notblank"`
		Description *string   `json:"description" validate:"omitnil,notblank"`
		Body        *string   `json:"body" validate:"omitnil,notblank"`
		TagList     *[]string `json:"tagList" validate:"omitnil,max=100"`
	} `json:"article" validate:"required"`
}
