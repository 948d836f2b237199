package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// loopback has wrk load Flight's own server, and a bare http.Server that has no router and no timeouts.
func (r report) loopback() error {
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Fprintln(r.out, "\nThe loopback comparison is left out: wrk is not installed.")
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
		rates, err := r.load(reply.ours, reply.bare)
		if err != nil {
			return err
		}
		r.row(reply.name, times(ratio(rates[0], rates[1])), fmt.Sprintf("%.0f", median(rates[0])), fmt.Sprintf("%.0f", median(rates[1])))
	}
	return nil
}

func bareText(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "hello world!") // wrk reports failures
}

func bareJSON(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(someUser) // wrk reports failures
}

func (r report) load(handler flight.Handler, bare http.Handler) (rates [2][]float64, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return rates, err
	}
	app := flight.New()
	app.Config.Logger = app.Config.Logger.Level(zerolog.WarnLevel)
	app.Get("/", handler)
	ctx, stop := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- app.Serve(ctx, listener) }()
	defer func() { stop(); err = errors.Join(err, <-served) }()
	plain := httptest.NewServer(bare)
	defer plain.Close()

	urls := [2]string{"http://" + listener.Addr().String(), plain.URL}
	for turn := range 2 * r.rounds {
		side := (turn + turn/2) % 2
		rate, err := wrk(urls[side])
		if err != nil {
			return rates, err
		}
		rates[side] = append(rates[side], rate)
	}
	return rates, nil
}

var (
	wrkRate    = regexp.MustCompile(`Requests/sec:\s+([\d.]+)`)
	wrkFailure = regexp.MustCompile(`Non-2xx|Socket errors`)
)

func wrk(url string) (float64, error) {
	out, err := exec.Command("wrk", "-t1", "-c32", "-d1s", url).CombinedOutput()
	found := wrkRate.FindSubmatch(out)
	if err != nil || found == nil || wrkFailure.Match(out) {
		return 0, errors.Join(fmt.Errorf("wrk failed: %s", out), err)
	}
	return strconv.ParseFloat(string(found[1]), 64)
}
