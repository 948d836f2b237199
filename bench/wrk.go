package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"time"
)

// load is what wrk has found of one server, round by round.
type load struct {
	rates []float64 // requests a second
	tails []float64 // the 99th percentile, in milliseconds
}

func (l load) rate() string { return fmt.Sprintf("%.0f", median(l.rates)) }

func (r report) hasWrk() bool {
	_, err := exec.LookPath("wrk")
	if err != nil {
		fmt.Fprintln(r.out, "\nThe loopback comparison is left out: wrk is not installed.")
	}
	return err == nil
}

// load serves each handler on a port of loopback, and has wrk send the call to one after another.
func (r report) load(handlers []http.Handler, c call, header http.Header) (loads []load, err error) {
	script, err := writeScript(c, header)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	var servers sync.WaitGroup
	urls, failures := make([]string, len(handlers)), make([]error, len(handlers))
	defer func() {
		stop()
		servers.Wait()
		err = errors.Join(err, errors.Join(failures...), os.Remove(script))
	}()
	for i, handler := range handlers {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		urls[i] = "http://" + listener.Addr().String() + c.target
		servers.Go(func() { failures[i] = serve(ctx, listener, handler) })
	}
	return r.loadInTurn(urls, script)
}

func (r report) loadInTurn(urls []string, script string) ([]load, error) {
	loads := make([]load, len(urls))
	for turn := range len(urls) * r.rounds {
		i := (turn + turn/len(urls)) % len(urls)
		out, err := exec.Command("wrk", "-t1", "-c32", "-d1s", "--latency", "-s", script, urls[i]).CombinedOutput()
		if err = errors.Join(err, loads[i].add(out)); err != nil {
			return nil, err
		}
	}
	return loads, nil
}

// serve uses a handler's own server if it has one, and else a bare http.Server without timeouts.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	if own, ok := handler.(interface {
		Serve(context.Context, net.Listener) error
	}); ok {
		return own.Serve(ctx, listener)
	}
	server := &http.Server{Handler: handler}
	context.AfterFunc(ctx, func() { _ = server.Close() }) // Serve reports how it ended
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// writeScript returns the path of a Lua file that describes the call. Go quotes ASCII as Lua does.
func writeScript(c call, header http.Header) (string, error) {
	script := fmt.Sprintf("wrk.method = %q\n", c.method)
	if c.body != "" {
		script += fmt.Sprintf("wrk.body = %q\n", c.body)
	}
	for name := range header {
		script += fmt.Sprintf("wrk.headers[%q] = %q\n", name, header.Get(name))
	}
	file, err := os.CreateTemp("", "bench-*.lua")
	if err != nil {
		return "", err
	}
	_, err = file.WriteString(script)
	return file.Name(), errors.Join(err, file.Close())
}

var (
	wrkFigures = regexp.MustCompile(`(?s)\s99%\s+(\S+)\s.*Requests/sec:\s+(\S+)`)
	wrkFailure = regexp.MustCompile(`Non-2xx|Socket errors`)
)

// add reads wrk's report of one round.
func (l *load) add(out []byte) error {
	found := wrkFigures.FindSubmatch(out)
	if found == nil || wrkFailure.Match(out) {
		return fmt.Errorf("wrk failed: %s", out)
	}
	tail, badTail := time.ParseDuration(string(found[1]))
	rate, badRate := strconv.ParseFloat(string(found[2]), 64)
	l.rates, l.tails = append(l.rates, rate), append(l.tails, tail.Seconds()*1000)
	return errors.Join(badTail, badRate)
}
