package ecosystem

import (
	"crypto/rand"
	"testing"

	"github.com/gorilla/sessions"
	"github.com/klauspost/compress/gzhttp"

	"github.com/flight/flight"
)

func TestASessionIsSavedOnlyByARequestThatSucceeds(t *testing.T) {
	app, store := newApp(), sessions.NewCookieStore([]byte(rand.Text()))
	app.Use(gzhttp.GzipHandler)
	app.ProvideScoped(func(c *flight.Context) *sessions.Session {
		session, _ := store.New(c.Request(), "session") // a bad cookie gives an empty session
		return session
	})
	site := app.Group("", nil, func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			session, err := flight.Resolve[*sessions.Session](c)
			if err != nil {
				return err
			}
			if err := next(c); err != nil {
				return err
			}
			return session.Save(c.Request(), c.Response())
		}
	})
	site.Post("/login/@name", func(session *sessions.Session, name string) (string, error) {
		if session.Values["user"] = name; name == "nobody" {
			return "", flight.Error(403, "refused")
		}
		return "welcome", nil
	})
	site.Get("/me", func(session *sessions.Session) string {
		name, _ := session.Values["user"].(string)
		return "I am " + name
	})
	url := serve(t, app)

	equal(t, "cookies of a refusal", len(open(t, "POST", url+"/login/nobody").Cookies()), 0)
	cookies := open(t, "POST", url+"/login/ada").Cookies()
	if len(cookies) != 1 {
		t.Fatalf("got %v, want one cookie", cookies)
	}
	_, me := fetch(t, "GET", url+"/me", "Cookie", "session="+cookies[0].Value)
	equal(t, "with the cookie", me, "I am ada")
	_, me = fetch(t, "GET", url+"/me", "Cookie", "session=x"+cookies[0].Value)
	equal(t, "with a bad cookie", me, "I am ")
}
