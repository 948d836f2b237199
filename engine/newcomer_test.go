package engine_test

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/engine"
)

func TestError_DroppedErrorFailsRequest(t *testing.T) {
	type page struct {
		Number int `query:"page"`
	}
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...)
		app.Views(fstest.MapFS{"index.html": {Data: []byte("hello")}})
		app.Get("/bind", func(c *engine.Context) { _ = c.Bind(new(page)) })
		app.Get("/render", func(c *engine.Context) { _ = c.Render(200, "indx", nil) })
		app.Get("/json", func(c *engine.Context) { _ = c.JSON(200, make(chan int)) })
		app.Get("/xml", func(c *engine.Context) { _ = c.XML(200, make(chan int)) })
		app.Get("/result", func() any { return errors.New("secret") })
		app.Get("/heeded", func(c *engine.Context) error {
			if c.Bind(new(page)) != nil {
				return c.Text(200, "page 1, then")
			}
			return nil
		})
		for path, status := range map[string]int{"/bind": 400, "/render": 500, "/json": 500, "/xml": 500, "/result": 500, "/heeded": 200} {
			ask(t, app, "GET "+path+"?page=x").status(status).lacks("secret")
			ask(t, app, "GET /bind?page=2").is(200, "")
		}
	})
}

func TestCheck_WarnsOfAnotherRoutersParameter(t *testing.T) {
	app, logs := newLoggedApp()
	app.Get("/a/:id", says("literal"))
	app.Get("/b/{name}/x", says(""))
	app.Get(`/v1/jobs:run/\:fine/@id:[0-9]{3}`, says(""))
	must(t, app.Build())
	warnings := logs.take()
	contains(t, warnings, `"write":"@id"`, `"write":"@name"`, "newcomer_test.go")
	equal(t, "warnings", len(strings.Split(warnings, "\n")), 2)
	ask(t, app, "GET /a/:id").is(200, "literal")
}

type misnamed struct{}

type newThing struct {
	engine.Input
	Name string `json:"name"`
}

func (misnamed) Create(newThing) {}

func TestCheck_WhatCanNeverBeFilledOrFound(t *testing.T) {
	type search struct {
		engine.Input
		Page int `form:"page"`
	}
	app := newApp()
	app.Get("/search", func(search) {})
	app.Resource("/things", misnamed{})
	app.Static("/assets", os.DirFS(filepath.Join(t.TempDir(), "none")))
	wantError(t, app.Check(), "query tags", "name it Store", "cannot be opened")

	app = newApp()
	app.Route("GET|POST /search", func(search) {})
	app.Get("/things", func(newThing) {})
	must(t, app.Check())
}

func TestMount_HandlerCanDetectClientLeaving(t *testing.T) {
	app, asked, left := newApp(), make(chan bool), make(chan bool)
	app.Mount("/", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		gone := w.(interface{ CloseNotify() <-chan bool }).CloseNotify()
		asked <- true
		left <- <-gone
	}))
	server := loopback(t, app)
	go func() { _, _ = fetch(server.Client(), server.URL) }()
	receive(t, asked)
	server.CloseClientConnections()
	equal(t, "left", receive(t, left), true)
}
