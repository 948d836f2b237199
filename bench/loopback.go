package main

import (
	"encoding/json"
	"io"
	"net/http"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// loopback has wrk load Flight's own server, and a bare http.Server that has no router and no timeouts.
func (r report) loopback() error {
	if !r.hasWrk() {
		return nil
	}
	r.heading("Requests a second over loopback (higher is better)", "Reply", "Ratio", "Flight", "Bare net/http")
	for _, reply := range []struct {
		name string
		ours flight.Handler
		bare http.HandlerFunc
	}{
		{"Plain text", func(c *flight.Context) error { return c.Text(http.StatusOK, "hello world!") }, bareText},
		{"JSON", func(c *flight.Context) error { return c.JSON(http.StatusOK, someUser) }, bareJSON},
	} {
		app := flight.New()
		app.Config.Logger = app.Config.Logger.Level(zerolog.WarnLevel)
		app.Get("/", reply.ours)
		loads, err := r.load([]http.Handler{app, reply.bare}, call{method: http.MethodGet, target: "/"}, nil)
		if err != nil {
			return err
		}
		r.row(reply.name, times(ratio(loads[0].rates, loads[1].rates)), loads[0].rate(), loads[1].rate())
	}
	return nil
}

func bareText(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "hello world!") // A failure shows in wrk's report.
}

func bareJSON(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(someUser) // A failure shows in wrk's report.
}
