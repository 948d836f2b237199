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

// Run runs the command that the command line names: one of those added by [Router.Command], or one of these.
//
//   - serve [--addr HOST:PORT] is the default, and calls [Engine.Start]. Without --addr, it listens on all
//     interfaces at $PORT if that is set, and otherwise on 127.0.0.1:8080. For port 0, the log shows the port.
//   - routes lists the routes in the order in which they are tried, with their guards under RequireGuard.
//     With --json, each is a [RouteInfo].
//   - match [METHOD] URL shows which route takes a request, or why none does. The method defaults to GET, and
//     an absolute URL tries a host or a scheme. After a custom rule, or a handler that may pass the request on,
//     the next route that fits is shown too. A CatchAll that is set before Run is shown as "ANY *". The command
//     runs none of your code, so it cannot see a BeforeRequest rewrite, or a CatchAll that is set later.
//   - services shows each service, listener, worker and periodic task above the services that it needs.
//   - check prints every start-up error and warning. Only errors make it fail. With --json, it prints
//     the lists "errors" and, if there are any, "warnings".
//   - help [COMMAND] lists the commands, or explains one. The flag --version prints Config.Name and Config.Version.
//
// The commands routes, match, services and check accept --json. They run no constructor, so they need no database
// and cannot tell that one is down. If there are start-up errors, the first three show what is valid and then fail.
// Only serve builds the engine and runs the Bootstrap functions, so no other command sees the routes that those add.
// Output is coloured on a terminal, unless NO_COLOR is set, and errors go to standard error.
//
// Run returns after a success or a graceful shutdown. Otherwise it exits, so deferred calls do not run. The exit
// code is 2 for an unknown command or flag, or for a missing, extra or malformed argument. It is 1 for any other
// failure: a start-up error, a port that is taken, a command's error or panic, or a request that match finds refused.
func (e *Engine) Run() {
	if code := console.Run(e.consoleApp(), os.Args, os.Stdout, os.Stderr); code != 0 {
		os.Exit(code)
	}
}

// Command adds a command to [Engine.Run]. The list of commands shows the first line of help, and "help NAME" shows
// all of it. A module does not prefix the name, and a repeated or built-in name is a start-up error.
//
// The function fn is checked at start-up. It may take:
//
//   - Services that need no request. Only these are built, and they are shut down afterwards. The command has a
//     scope of its own, so it can take a transaction, which commits before the result is printed.
//   - *Events, whose listeners run before the program ends. Workers do not run.
//   - A context.Context, which ends at SIGINT or SIGTERM.
//   - An io.Writer, which is the standard output.
//   - Strings, numbers and other scalars, each of which gets the next word of the command line. A pointer is optional.
//   - A []string, which gets all of the words.
//
// It may return a result, an error, or both. A string is printed as it is, and any other result as JSON.
//
// The flag --help or -h, anywhere before a "--", shows the help and does not run the command. After "--", every word
// is an argument. Scalars never get the first "--" itself, but a []string keeps it, for flags of your own.
func (r *Router) Command(name, help string, fn any) {
	registry := r.registration.registry()
	command := &declare.Command{Name: name, Help: help, Func: fn, Source: r.registration.change()}
	r.registration.refuseLate("Command", command.Source)
	registry.Commands = append(registry.Commands, command)
}

// consoleApp returns the engine as package console sees it.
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

// runCommand runs a command that was added by Command, and then shuts the engine down.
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
	return e.shutDownAfter(v.Commands[name].Run(ctx, args, out))
}
