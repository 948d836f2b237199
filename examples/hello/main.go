// Hello is the smallest useful program.
package main

import (
	"log"

	"github.com/flight/flight"
)

func main() {
	routes()
	if err := flight.Start("127.0.0.1:8080"); err != nil {
		log.Fatal(err)
	}
}

func routes() {
	flight.App().Config.StrictLevel = 2 // a warning stops the start, as an error does
	flight.Route("GET /", func() string { return "hello world!" })
	flight.Route("GET /hello/@name", func(name string) string { return "hello " + name })
}
