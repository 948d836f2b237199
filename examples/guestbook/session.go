package main

import (
	"context"
	"crypto/sha512"
	"errors"
	"net/http"
	"reflect"
	"time"

	"github.com/gorilla/securecookie"
	"github.com/gorilla/sessions"

	"github.com/flight/flight"
)

const (
	cookieName      = "guestbook"
	sessionLifetime = 12 * time.Hour
)

// NewSessionStore keeps the whole session in its cookie, which any instance with the same key can read.
func NewSessionStore(settings *Settings) (*sessions.CookieStore, error) {
	if len(settings.SessionKey) < 32 {
		return nil, errors.New("GUESTBOOK_SESSION_KEY needs 32 characters or more, the same for all instances: openssl rand -hex 32")
	}
	keys := sha512.Sum512([]byte(settings.SessionKey))
	store := sessions.NewCookieStore(keys[:32], keys[32:]) // One key signs, and one encrypts.
	store.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	store.MaxAge(int(sessionLifetime.Seconds()))
	return store, nil
}

// OpenSession returns the request's session, and saves it if the request succeeds and has changed it.
func OpenSession(c *flight.Context, store *sessions.CookieStore) (*sessions.Session, func(error) error, error) {
	session, _ := store.New(c.Request(), cookieName) // A bad or expired cookie yields an empty session.
	before, _ := store.New(c.Request(), cookieName)
	c.Header().Add("Vary", "Cookie")
	return session, func(outcome error) error {
		if outcome != nil || reflect.DeepEqual(session.Values, before.Values) {
			return nil
		}
		if len(session.Values) == 0 {
			session.Options.MaxAge = -1
		}
		value, err := securecookie.EncodeMulti(cookieName, session.Values, store.Codecs...)
		if err != nil {
			return err
		}
		if len(value) > 3900 { // Browsers may drop a cookie past 4,096 bytes, with its name and attributes.
			return errors.New("the session is too large for a cookie")
		}
		return c.SetCookie(sessions.NewCookie(cookieName, value, session.Options))
	}, nil
}

// User is a visitor who has signed in.
type User struct{ Name string }

// SignedIn returns nil for a visitor who has not signed in.
func SignedIn(ctx context.Context, session *sessions.Session, store Store) (*User, error) {
	name, ok := session.Values["name"].(string)
	if until, _ := session.Values["until"].(int64); !ok || time.Now().Unix() >= until {
		return nil, nil
	}
	// A cookie can outlive the store's data, and by then the name may be someone else's.
	account, err := store.Account(ctx, name)
	if err != nil || session.Values["id"] != account.ID {
		return nil, err
	}
	return &User{Name: account.Name}, nil
}

func beginSession(session *sessions.Session, account Account) {
	clear(session.Values) // This prevents session fixation.
	session.Values["id"], session.Values["name"] = account.ID, account.Name
	session.Values["until"] = time.Now().Add(sessionLifetime).Unix()
	flash(session, "Welcome, "+account.Name+".")
}

// flashes removes the messages that it returns, so each is shown once.
func flashes(session *sessions.Session) []any { return session.Flashes() }

// flash replaces an unseen message, or a client that never loads a page would overfill its cookie.
func flash(session *sessions.Session, message string) {
	session.Flashes()
	session.AddFlash(message)
}
