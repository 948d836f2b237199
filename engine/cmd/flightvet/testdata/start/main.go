package main

import (
	"log"
	"os/exec"

	"github.com/flight/flight"
)

const addr = "127.0.0.1:0"

type site struct{ *flight.Engine }

func serve(app *flight.Engine) error { return app.Start(addr) }

func main() {
	app := flight.New()
	flight.Start(addr)    // want `the error of Start is dropped.*\n.*call Run`
	app.Start(addr)       // want `the error of Start is dropped`
	site{app}.Start(addr) // want `the error of Start is dropped`
	go app.Start(addr)    // want `the error of Start is dropped`
	defer app.Start(addr) // want `the error of Start is dropped`

	_ = app.Start(addr)
	exec.Command("true").Start()
	if err := flight.Start(addr); err != nil {
		log.Print(err, serve(app))
	}
	defer log.Print(app.Start(addr))
}
