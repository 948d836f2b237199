package main

import "github.com/flight/flight"

func main() {
	flight.Get("/@lang", func() {}).Alias("home")
	flight.App().URLFilter(func(_ *flight.Context, target string, params flight.Params) string {
		params["lang"] = "en"
		return target
	})
	flight.URL("home")
	flight.URL("start") // want `"start"`
}
