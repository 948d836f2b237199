// Hello is the smallest useful program.
package main

import "github.com/flight/flight"

func main() {
	routes()
	flight.Run()
}

func routes() {
	flight.Route("GET /", func() string { return "hello world!" })
	flight.Route("GET /hello/@name", func(name string) string { return "hello " + name })
}
