package balancer

import (
	"fmt"
	"log"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

const (
	addrVariable    = "BALANCER_INSTANCE_ADDR"
	journalVariable = "BALANCER_INSTANCE_JOURNAL"
)

// TestMain lets the test binary be an instance too.
func TestMain(m *testing.M) {
	addr := os.Getenv(addrVariable)
	if addr == "" {
		os.Exit(m.Run())
	}
	journal, err := os.OpenFile(os.Getenv(journalVariable), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		log.Fatal(err)
	}
	if err := newShop(journal).Start(addr); err != nil {
		log.Fatal(err)
	}
}

// newShop writes each order that it runs to the journal, which all instances share.
func newShop(journal *os.File) *flight.Engine {
	app := flight.New()
	app.Config.LogLevel = "warn"
	app.Config.TrustedProxies = []string{"127.0.0.1"}
	app.Config.BaseURL = "https://example.com/shop"
	app.Config.DrainDelay = 2 * time.Second
	app.Config.Heartbeat = 10 * patience // so that it cannot push an event out
	app.Use(func(c *flight.Context) { c.Header().Set("X-Process", strconv.Itoa(os.Getpid())) })
	app.Get("/health", app.Health())

	app.Get("/orders/@id", func(c *flight.Context, id string) (string, error) {
		link, err := c.URL("order", flight.Params{"id": id})
		return c.IP() + " " + link, err
	}).Alias("order")
	app.Post("/orders", func(c *flight.Context) error {
		if _, err := fmt.Fprintln(journal, c.Form("id")); err != nil {
			return err
		}
		time.Sleep(5 * time.Millisecond) // an order that has run, but is not answered yet, is the one at risk
		link, err := c.URL("order", flight.Params{"id": c.Form("id")})
		if err != nil {
			return err
		}
		return c.Redirect(link)
	})
	app.Get("/origin", func(c *flight.Context) (string, error) {
		link, err := c.AbsoluteURL("order", flight.Params{"id": "7"})
		return fmt.Sprintln(c.IP(), c.Scheme(), c.Host(), c.RequestID() == "mine", link), err
	})
	app.Get("/events", func(events *stream.SSE) error { return follow(journal.Name(), events) })
	return app
}

// follow sends what is added to a file.
func follow(path string, events *stream.SSE) error {
	for sent := 0; events.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
		text, err := os.ReadFile(path)
		if err == nil && len(text) > sent {
			err, sent = events.Send(stream.Event{Data: text[sent:]}), len(text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
