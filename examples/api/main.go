// Api serves notes: a guarded route group with CORS, a resource controller and a streamed export.
//
//	API_TOKEN=secret go run ./examples/api
//	curl -H 'Authorization: Bearer secret' --json '{"text":"buy milk"}' 127.0.0.1:8080/api/v1/notes
//	curl -H 'Authorization: Bearer secret' -H 'Accept: application/x-ndjson' 127.0.0.1:8080/api/v1/notes/export
package main

import (
	"flag"
	"log"
	"os"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the address to listen on")
	origin := flag.String("origin", "http://localhost:5173", "the web origin that may call the API")
	flag.Parse()

	if err := newApp(loadToken(os.Stdout), *origin).Start(*addr); err != nil {
		log.Fatal(err)
	}
}

func newApp(token Token, origin string) *flight.Engine {
	app := flight.New()
	app.Config.BodyLimit = 64 << 10
	app.Provide(token, NewStore)

	app.Get("/health", func() string { return "ok" })

	app.Group("/api/v1", func(api *flight.Router) {
		api.CORS(cors.Options{AllowedOrigins: []string{origin}, ExposedHeaders: []string{"Location"}})
		api.Use(requireToken)

		api.Resource("/notes", NewNotes).Where("id", "[0-9]+")
		api.Get("/notes/export", exportNotes)
	})
	return app
}
