package main

import (
	"crypto/rand"
	"encoding/hex"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const tokenLifetime = 30 * 24 * time.Hour

// Tokens issues and checks JWTs. Their subject is the user's id, which outlives a change of name.
type Tokens struct{ secret []byte }

// NewTokens reads the secret from the database, where the first start puts it.
func NewTokens(db *Database) (*Tokens, error) {
	fresh := make([]byte, 32)
	_, _ = rand.Read(fresh) // This never fails.
	if _, err := db.writer.Exec(`INSERT OR IGNORE INTO secrets VALUES ('token', ?)`, hex.EncodeToString(fresh)); err != nil {
		return nil, err
	}
	tokens := &Tokens{}
	return tokens, db.writer.QueryRow(`SELECT value FROM secrets WHERE name = 'token'`).Scan(&tokens.secret)
}

func (t *Tokens) issue(userID int64) (string, error) {
	return jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		Subject:   strconv.FormatInt(userID, 10),
		ExpiresAt: jwt.NewNumericDate(time.Now().Add(tokenLifetime)),
	}).SignedString(t.secret)
}

func (t *Tokens) userID(token string) (int64, error) {
	var claims jwt.RegisteredClaims
	_, err := jwt.ParseWithClaims(token, &claims, func(*jwt.Token) (any, error) { return t.secret, nil },
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired())
	if err != nil {
		return 0, err
	}
	return strconv.ParseInt(claims.Subject, 10, 64)
}
