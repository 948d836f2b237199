package main

import "github.com/flight/flight"

func main() {
	for _, name := range []string{"about"} {
		flight.Get("/"+name, func() {}).Alias(name)
	}
	flight.URL("about")
}
