package main

import (
	"net/http"
	"strings"

	"github.com/flight/flight"
)

// Visitor is whoever sent the request, and is never refused. Without a good token, its id is 0.
type Visitor struct {
	id       int64
	token    string
	badToken bool
}

// NewVisitor reads "Authorization: Token <jwt>".
func NewVisitor(r *http.Request, tokens *Tokens) Visitor {
	header := r.Header.Get("Authorization")
	if header == "" {
		return Visitor{}
	}
	scheme, token, _ := strings.Cut(header, " ")
	token = strings.TrimSpace(token)
	id, err := tokens.userID(token)
	if err != nil || !strings.EqualFold(scheme, "Token") {
		return Visitor{badToken: true}
	}
	return Visitor{id: id, token: token}
}

// Viewer is the optional user: a visitor with a good token, or with none.
type Viewer Visitor

// NewViewer refuses a bad token.
func NewViewer(visitor Visitor) (Viewer, error) {
	if visitor.badToken {
		return Viewer{}, flight.Error(http.StatusUnauthorized, "the token is invalid or has expired")
	}
	return Viewer(visitor), nil
}

// CurrentUser is the required user: a visitor with a good token.
type CurrentUser Visitor

// NewCurrentUser refuses a request without a token.
func NewCurrentUser(viewer Viewer) (*CurrentUser, error) {
	if viewer.id == 0 {
		return nil, flight.Error(http.StatusUnauthorized, "a token is required")
	}
	return (*CurrentUser)(&viewer), nil
}
