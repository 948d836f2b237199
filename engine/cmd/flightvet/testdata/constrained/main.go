package main

import "github.com/flight/flight"

var isDebug bool

func main() {
	if isDebug {
		flight.URL("debug")
	}
}
