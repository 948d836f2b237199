package main

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// Token is the secret that clients present. It is a struct, which no path can fill if its provider is forgotten.
type Token struct{ secret string }

// NewToken makes a token up and logs it if none is set, so the API is never open.
// Only serving needs a token, so no other command calls this.
func NewToken(settings Settings, logger zerolog.Logger) Token {
	if settings.Token != "" {
		return Token{settings.Token}
	}
	token := rand.Text()
	logger.Log().Str("token", token).Msg("API_TOKEN is not set, so this run has a token of its own")
	return Token{token}
}

// matches compares digests in constant time, so timing reveals neither the token nor its length.
func (t Token) matches(given string) bool {
	want, got := sha256.Sum256([]byte(t.secret)), sha256.Sum256([]byte(given))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

// requireToken is middleware: its arguments are injected, and its error stops the request.
func requireToken(c *flight.Context, token Token) error {
	scheme, given, _ := strings.Cut(c.Request().Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") || !token.matches(given) {
		c.Header().Set("WWW-Authenticate", "Bearer")
		return flight.Error(http.StatusUnauthorized, "a valid bearer token is required")
	}
	return nil
}
