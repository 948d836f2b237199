package engine

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"os"

	"github.com/flight/flight/internal/inspect/console"
	"github.com/flight/flight/internal/inspect/describe"
	"github.com/flight/flight/internal/startup/declare"
)

// Run makes the program a console application with the commands serve (the default), routes, match,
// services, check and help, and those added by Command. It returns if the command succeeds.
// Otherwise it exits: with 2 for a wrong use, and 1 for any other failure.
func (e *Engine) Run() {
	if code := console.Run(e.consoleApp(), os.Args, os.Stdout, os.Stderr); code != 0 {
		os.Exit(code)
	}
}

// Command adds a command to [Engine.Run]. Its function takes services; a context.Context, which
// ends at SIGINT or SIGTERM; an io.Writer, the standard output; and the command line's arguments,
// all as a []string or one by one as scalars, of which pointers are optional. A string result is
// printed, and any other as JSON. Only its own services are built, and they are shut down after it.
// It has a scope of its own, so it can take a transaction and *Events. Its listeners run before the program ends.
func (r *Router) Command(name, help string, fn any) {
	registry, command := r.open.registry(), &declare.Command{Name: name, Help: help, Func: fn, Source: r.open.change()}
	r.open.refuseLate("Command", command.Source)
	registry.Commands = append(registry.Commands, command)
}

func (e *Engine) consoleApp() console.App {
	app := console.App{
		Name: cmp.Or(e.Config.Name, e.Config.ID), Version: e.Config.Version, Check: e.Check, Serve: e.Start,
		Warnings: func() error { return e.checked().allWarnings() },
		Routes:   func() []console.Route { return describe.Routes(e.current().Result) },
		Services: func() []console.Service { return describe.Services(e.current().Result) },
		Match:    func(r *http.Request) console.Match { return describe.Match(e.current().Result, r) },
	}
	for _, command := range e.registry.Commands {
		run := func(ctx context.Context, args []string, out io.Writer) error {
			return e.runCommand(ctx, command.Name, args, out)
		}
		app.Commands = append(app.Commands, console.Command{Name: command.Name, Help: command.Help, Run: run})
	}
	return app
}

func (e *Engine) runCommand(ctx context.Context, name string, args []string, out io.Writer) error {
	v := e.current()
	if v.Mistakes != nil {
		return v.Mistakes
	}
	args, err := v.Commands[name].Arguments(args)
	if err != nil {
		return err
	}
	e.startListeners(v)
	return e.giveUp(v.Commands[name].Run(ctx, args, out))
}
