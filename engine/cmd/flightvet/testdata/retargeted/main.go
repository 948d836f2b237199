package main

import "github.com/flight/flight"

func main() {
	flight.Get("/", func() {}).Alias("home")
	flight.App().URLFilter(func(*flight.Context, string, flight.Params) string { return "home" })
	flight.URL("start")
	flight.App().Redirect("/old", "start", 301) // want `"start"`
}
