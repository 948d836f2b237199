package main

import "github.com/flight/flight"

func onPurpose(app *flight.Engine) {
	app.Get("no slash", 42)
	app.Get("/@owner/@repo", func(repo, owner string) {})
	app.Get("/c/@name", onTwo) // no route of the program
	app.URL("nothing")
}
