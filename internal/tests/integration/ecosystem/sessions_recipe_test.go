package ecosystem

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
	"github.com/flight/flight/engine/config"
)

// This file holds the recipes for sessions and CSRF of docs/authentication.md.
// TestManual_ShowsWhatIsTested checks that the page has the same code.

type SessionSettings struct{ SessionKey string }

const sessionLifetime = 12 * time.Hour

func NewSessionStore(settings *SessionSettings) (*sessions.CookieStore, error) {
	if len(settings.SessionKey) < 32 {
		return nil, errors.New("the session key needs 32 characters or more: openssl rand -hex 32")
	}
	keys := sha512.Sum512([]byte(settings.SessionKey))
	store := sessions.NewCookieStore(keys[:32], keys[32:]) // One key signs, and one encrypts.
	store.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	store.MaxAge(int(sessionLifetime.Seconds()))
	return store, nil
}

func OpenSession(c *flight.Context, store *sessions.CookieStore) (*sessions.Session, func(error) error, error) {
	session, _ := store.New(c.Request(), "session") // A bad or expired cookie yields an empty session.
	before, _ := store.New(c.Request(), "session")
	c.Header().Add("Vary", "Cookie")
	return session, func(outcome error) error {
		if outcome != nil || reflect.DeepEqual(session.Values, before.Values) {
			return nil
		}
		if len(session.Values) == 0 {
			session.Options.MaxAge = -1
		}
		value, err := securecookie.EncodeMulti("session", session.Values, store.Codecs...)
		if err != nil {
			return err
		}
		if len(value) > 3900 { // Browsers may drop a cookie past 4,096 bytes, with its name and attributes.
			return errors.New("the session is too large for a cookie")
		}
		return c.SetCookie(sessions.NewCookie("session", value, session.Options))
	}, nil
}

func addSessions(app *flight.Engine) error {
	settings := new(SessionSettings)
	if err := config.Load(settings, "", "SITE"); err != nil { // This reads SITE_SESSION_KEY.
		return err
	}
	app.Provide(settings, NewSessionStore)
	app.ProvideScoped(OpenSession)
	return nil
}

type Accounts interface {
	Check(ctx context.Context, name, password string) (id int, err error)
}

type Credentials struct {
	flight.Input
	Name     string `form:"name" validate:"required"`
	Password string `form:"password" validate:"required"`
}

func SignIn(c *flight.Context, session *sessions.Session, accounts Accounts, in Credentials) error {
	id, err := accounts.Check(c.Context(), in.Name, in.Password)
	if err != nil {
		return err
	}
	clear(session.Values) // This prevents session fixation.
	session.Values["user"], session.Values["until"] = id, time.Now().Add(sessionLifetime).Unix()
	session.AddFlash("Welcome, " + in.Name)
	return c.RedirectTo("home")
}

func SignOut(c *flight.Context, session *sessions.Session) error {
	clear(session.Values)
	return c.RedirectTo("home")
}

type User struct{ ID int }

// SignedIn returns nil if nobody is signed in.
func SignedIn(session *sessions.Session) *User {
	id, ok := session.Values["user"].(int)
	until, _ := session.Values["until"].(int64)
	if !ok || time.Now().Unix() >= until {
		return nil
	}
	return &User{ID: id}
}

func RequireUser(session *sessions.Session) (*User, error) {
	if user := SignedIn(session); user != nil {
		return user, nil
	}
	return nil, flight.Error(401, "sign in first")
}

func addSignIn(app *flight.Engine) {
	app.ProvideScoped(RequireUser)
	app.Get("/", func(c *flight.Context) error { return c.Render(200, "home", nil) }).Alias("home")
	app.Post("/sign-in", SignIn)
	app.Post("/sign-out", SignOut)

	account := app.Group("/account", nil).RequireGuard(flight.Of[*User]())
	account.Get("/", func(user *User) *User { return user })
	account.OnError(func(c *flight.Context, err error) {
		if flight.PublicError(err).Status == 401 && c.Accepts("json", "html") == "html" {
			_ = c.RedirectTo("home") // If this fails, the client gets the 401.
		}
	})
}

func addFlashes(app *flight.Engine) {
	app.ViewValue("user", SignedIn)
	app.ViewValue("flashes", func(session *sessions.Session) []any { return session.Flashes() })
}

const flashView = `{{range flashes}}<p role="status">{{.}}</p>{{end}}
{{with user}}<form method="post" action="/sign-out"><button>Sign out</button></form>{{end}}
`

func addCSRF(app *flight.Engine) {
	csrf := http.NewCrossOriginProtection()
	app.Use(func(r *http.Request) error {
		if csrf.Check(r) != nil {
			return flight.Error(403, "the request came from another site")
		}
		return nil
	})
}
