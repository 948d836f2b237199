// Api serves notes. It is made of modules, reads api.toml and the environment, and has a command of its own.
//
//	cd examples/api
//	go run . help
//	API_TOKEN=secret go run .
//	curl -H 'Authorization: Bearer secret' --json '{"text":"buy milk"}' 127.0.0.1:8080/api/v1/notes
//	curl -H 'Authorization: Bearer secret' -H 'Accept: application/x-ndjson' 127.0.0.1:8080/api/v1/notes/export
package main

import (
	"log"

	"github.com/flight/flight"
)

func main() {
	settings, err := loadSettings()
	if err != nil {
		log.Fatal(err)
	}
	newApp(settings).Run()
}

func newApp(settings Settings) *flight.Engine {
	app := flight.New()
	app.Config = settings.Config
	app.Provide(settings)

	app.Get("/health", health)
	app.Module("/api/v1", API{Origins: settings.Origins})
	app.Command("settings", "Show the settings in effect", showSettings)
	return app
}

func health() string { return "ok" }
