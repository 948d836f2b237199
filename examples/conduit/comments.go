package main

import (
	"net/http"

	"github.com/flight/flight"
)

// Comment is a remark on an article. It cannot be edited, so its two times are equal.
type Comment struct {
	ID        int64   `json:"id"`
	CreatedAt string  `json:"createdAt" openapi:"format=date-time"`
	UpdatedAt string  `json:"updatedAt" openapi:"format=date-time"`
	Body      string  `json:"body"`
	Author    Profile `json:"author"`
}

// CommentResponse wraps a comment.
type CommentResponse struct {
	Comment Comment `json:"comment"`
}

// CommentsResponse wraps an article's comments.
type CommentsResponse struct {
	Comments []Comment `json:"comments" openapi:"notnull"`
}

// NewComment is the input for commenting.
type NewComment struct {
	flight.Input
	Comment *struct {
		Body string `json:"body" validate:"notblank"`
	} `json:"comment" validate:"required"`
}

// CommentKey is the input that names a comment.
type CommentKey struct {
	flight.Input
	ID int64 `path:"id"`
}

const selectComments = `SELECT c.id, c.created_at, c.created_at, c.body, ` + profileSQL +
	` FROM comments c JOIN users u ON u.id = c.author_id `

func (c *Comment) columns() []any {
	return append([]any{&c.ID, &c.CreatedAt, &c.UpdatedAt, &c.Body}, c.Author.columns()...)
}

// Comments is the controller of an article's comments.
type Comments struct{ tx *Tx }

// NewComments makes the controller for one request.
func NewComments(tx *Tx) *Comments { return &Comments{tx} }

// Index lists the comments, newest first.
func (c *Comments) Index(viewer Viewer, article ArticleRef) (CommentsResponse, error) {
	comments, err := all(c.tx, (*Comment).columns, selectComments+`WHERE c.article_id = ?2 ORDER BY c.id DESC`, viewer.id, article.id)
	return CommentsResponse{comments}, err
}

// Store adds a comment.
func (c *Comments) Store(me *CurrentUser, draft Checked[NewComment], article ArticleRef) (CommentResponse, error) {
	id, err := one(c.tx, value[int64], `INSERT INTO comments (article_id, author_id, created_at, body) VALUES (?, ?, ?, ?) RETURNING id`,
		article.id, me.id, now(), draft.in.Comment.Body)
	if err != nil {
		return CommentResponse{}, err
	}
	comment, err := one(c.tx, (*Comment).columns, selectComments+`WHERE c.id = ?2`, me.id, id)
	return CommentResponse{comment}, err
}

// Destroy removes a comment of the current user's.
func (c *Comments) Destroy(me *CurrentUser, key Checked[CommentKey], article ArticleRef) error {
	authorID, err := one(c.tx, value[int64], `SELECT author_id FROM comments WHERE id = ? AND article_id = ?`, key.in.ID, article.id)
	if err != nil {
		return orNotFound(err, "comment")
	}
	if authorID != me.id {
		return flight.Error(http.StatusForbidden, "the comment is not yours")
	}
	return c.tx.exec(`DELETE FROM comments WHERE id = ?`, key.in.ID)
}
