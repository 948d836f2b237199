package main

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/flight/flight"
)

// Token is the secret that clients present. Having a type of its own makes it a service.
type Token string

// loadToken reads API_TOKEN. Without one it makes a token up and prints it, so the API is never open.
func loadToken(out io.Writer) Token {
	token := os.Getenv("API_TOKEN")
	if token == "" {
		token = rand.Text()
		fmt.Fprintln(out, "API_TOKEN is not set. The token for this run is", token)
	}
	return Token(token)
}

// matches compares digests in constant time, so timing reveals neither the token nor its length.
func (t Token) matches(given string) bool {
	want, got := sha256.Sum256([]byte(t)), sha256.Sum256([]byte(given))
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
