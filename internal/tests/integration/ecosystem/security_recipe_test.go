package ecosystem

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/net/netutil"

	"github.com/flight/flight"
)

// This file holds the recipe for JWT of docs/authentication.md, and the security recipes of docs/middleware.md.
// TestManual_ShowsWhatIsTested checks that the pages have the same code.

type Nonce struct{ Value string }

func SecurityHeaders(c *flight.Context, nonce Nonce) {
	h := c.Header()
	h.Set("Content-Security-Policy", "default-src 'self'; script-src 'self' 'nonce-"+nonce.Value+"'; "+
		"object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	if c.Scheme() == "https" {
		h.Set("Strict-Transport-Security", "max-age=31536000") // HSTS
	}
}

func addSecurityHeaders(app *flight.Engine) {
	app.ProvideScoped(func() Nonce { return Nonce{rand.Text()} })
	app.Use(SecurityHeaders)
	app.ViewValue("nonce", func(nonce Nonce) string { return nonce.Value })
}

const nonceView = `<script nonce="{{nonce}}">document.title = "Ready"</script>
`

type TokenSettings struct{ TokenKey string }

type Tokens struct{ key []byte }

func NewTokens(settings *TokenSettings) (*Tokens, error) {
	if len(settings.TokenKey) < 32 {
		return nil, errors.New("the token key needs 32 characters or more: openssl rand -hex 32")
	}
	return &Tokens{[]byte(settings.TokenKey)}, nil
}

type Claims struct{ jwt.RegisteredClaims }

func (t *Tokens) Issue(subject string) (string, error) {
	claims := Claims{jwt.RegisteredClaims{Subject: subject, ExpiresAt: jwt.NewNumericDate(time.Now().Add(time.Hour))}}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString(t.key)
}

func (t *Tokens) Verify(c *flight.Context) (*Claims, error) {
	scheme, token, _ := strings.Cut(c.Request().Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		c.Header().Set("WWW-Authenticate", "Bearer")
		return nil, flight.Error(401, "send a bearer token")
	}
	claims := new(Claims)
	key := func(*jwt.Token) (any, error) { return t.key, nil }
	if _, err := jwt.ParseWithClaims(token, claims, key, jwt.WithValidMethods([]string{"HS256"}), jwt.WithExpirationRequired()); err != nil {
		c.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		return nil, flight.Error(401, "the token is not valid")
	}
	return claims, nil
}

func addTokens(app *flight.Engine) {
	app.Provide(&TokenSettings{TokenKey: os.Getenv("TOKEN_KEY")}, NewTokens)
	app.ProvideScoped((*Tokens).Verify)
	app.Get("/me", func(claims *Claims) string { return claims.Subject })
}

func Gunzip(limit int64) func(*flight.Context) error {
	return func(c *flight.Context) error {
		r := c.Request()
		coding := strings.ToLower(strings.Join(r.Header.Values("Content-Encoding"), ","))
		switch {
		case coding == "" || coding == "identity":
			return nil
		case coding != "gzip":
			c.Header().Set("Accept-Encoding", "gzip")
			return flight.Error(415, "send the body plain, or as gzip")
		}
		var body []byte
		unzipped, err := gzip.NewReader(r.Body)
		if err == nil {
			body, err = io.ReadAll(http.MaxBytesReader(nil, unzipped, limit))
		}
		if _, isLarge := errors.AsType[*http.MaxBytesError](err); isLarge {
			return err // 413
		} else if err != nil {
			return flight.Error(400, "the body is not valid gzip")
		}
		r.Header.Del("Content-Encoding")
		r.Header.Del("Content-Length")
		r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
		return nil
	}
}

func addGunzip(app *flight.Engine) {
	app.Use(Gunzip(1 << 20))
}

// ServeAtMost serves with a limit on the number of connections. A client past the limit waits until
// another connection closes. A signal still starts a graceful shutdown, even while the limit is reached.
//
// An idle connection counts for Config.StallTimeout, and a stream for as long as it runs.
// One HTTP/2 connection carries many requests, so use a rate limit to bound those.
func ServeAtMost(app *flight.Engine, addr string, connections int) error {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return app.Serve(ctx, netutil.LimitListener(listener, connections))
}
