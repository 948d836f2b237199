// Package site keeps forum from being a direct import of the program.
package site

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine/cmd/flightvet/testdata/forum"
)

func Add(app *flight.Engine) {
	app.Module("/forum", forum.Module{})
	app.Resource("/posts", forum.Posts{}).Only("index")
}
