// Guestbook is a small site: views, a validated form, an upload and a live feed. It keeps its entries in memory.
//
//	go run ./examples/guestbook   # then open http://127.0.0.1:8080 in two tabs
package main

import (
	"embed"
	"flag"
	"io/fs"
	"log"
	"net/http"

	"github.com/flight/flight"
)

//go:embed views assets
var embedded embed.FS

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the address to listen on")
	flag.Parse()

	if err := newApp().Start(*addr); err != nil {
		log.Fatal(err)
	}
}

func newApp() *flight.Engine {
	app := flight.New()
	app.Config.Strict = true
	app.Config.UploadLimit = 32 << 20 // well past maxPicture, so that a large photo gets a field error and not 413
	app.Provide(NewBook)
	app.Use(http.NewCrossOriginProtection().Handler, ownContentOnly)
	app.Views(folder("views"))
	app.Static("/assets", folder("assets"))

	app.Get("/", showBook).Alias("home")
	app.Post("/", signBook)
	app.Get("/feed", feed).Alias("feed")
	app.Get("/pictures/@id:[0-9]+", showPicture).Alias("picture")
	return app
}

func folder(name string) fs.FS {
	files, err := fs.Sub(embedded, name)
	if err != nil {
		panic(err) // only a malformed name fails
	}
	return files
}

func ownContentOnly(c *flight.Context) {
	c.Header().Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'")
	c.Header().Set("X-Content-Type-Options", "nosniff")
}
