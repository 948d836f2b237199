// Guestbook is a small site: views, a validated form, an upload, sign-in and a live feed.
// It keeps everything in memory or, given an address, in a Redis that several instances share.
//
//	go run ./examples/guestbook   # then open http://127.0.0.1:8080 in two tabs
package main

import (
	"cmp"
	"crypto/rand"
	"embed"
	"flag"
	"io/fs"
	"log"
	"net/http"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/config"
	"github.com/flight/flight/stream"
)

//go:embed views assets
var embedded embed.FS

// Settings come from GUESTBOOK_REDIS and GUESTBOOK_SESSION_KEY.
type Settings struct{ Redis, SessionKey string }

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the address to listen on")
	redis := flag.String("redis", "", "keep the book in the Redis at this host:port or URL (default $GUESTBOOK_REDIS)")
	flag.Parse()

	var settings Settings
	if err := config.Load(&settings, "", "GUESTBOOK"); err != nil {
		log.Fatal(err)
	}
	settings.Redis = cmp.Or(*redis, settings.Redis)
	if err := newApp(settings).Start(*addr); err != nil {
		log.Fatal(err)
	}
}

func newApp(settings Settings) *flight.Engine {
	app := flight.New()
	app.Config.StrictLevel = 2
	app.Config.UploadLimit = 32 << 20 // This is well past maxPicture, so that a large photo gets a field error and not 413.
	addServices(app, settings)
	app.On(announce)

	app.Use(http.NewCrossOriginProtection().Handler, ownContentOnly)
	app.Views(folder("views"))
	app.ViewValue("user", func(user *User) *User { return user })
	app.ViewValue("flashes", flashes)
	app.Static("/assets", folder("assets"))

	app.Get("/", showBook).Alias("home")
	app.Post("/", signBook)
	app.Get("/entries", showEntries).Alias("entries")
	app.Get("/feed", feed).Alias("feed")
	app.Get("/pictures/@id:[0-9]+", showPicture).Alias("picture")

	app.Get("/sign-up", showSignUp).Alias("sign-up")
	app.Post("/sign-up", signUp)
	app.Get("/sign-in", showSignIn).Alias("sign-in")
	app.Post("/sign-in", signIn)
	app.Post("/sign-out", signOut).Alias("sign-out")
	return app
}

func addServices(app *flight.Engine, settings Settings) {
	if settings.Redis == "" {
		// The accounts end with the process, so their sessions may as well.
		settings.SessionKey = cmp.Or(settings.SessionKey, rand.Text()+rand.Text())
		app.Provide(flight.As[Store](NewMemoryStore), stream.NewHub)
	} else {
		app.Provide(OpenRedis, flight.As[Store](NewRedisStore), NewRedisHub)
	}
	app.Provide(&settings, NewSessionStore)
	app.ProvideScoped(OpenSession, SignedIn)
}

func folder(name string) fs.FS {
	files, err := fs.Sub(embedded, name)
	if err != nil {
		panic(err) // Only a malformed name fails.
	}
	return files
}

func ownContentOnly(c *flight.Context) {
	c.Header().Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'")
	c.Header().Set("X-Content-Type-Options", "nosniff")
}
