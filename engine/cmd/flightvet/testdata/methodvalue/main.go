package main

import "github.com/flight/flight"

func main() {
	alias := flight.Get("/", func() {}).Alias
	alias("home")
	flight.URL("home")
}
