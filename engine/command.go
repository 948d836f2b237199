package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/console"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/jsontype"
	"github.com/flight/flight/internal/scalar"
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
func (r *Router) Command(name, help string, fn any) {
	registry := &r.registration.engine.registry
	cmd := &command{name, help, fn, r.registration.change()}
	r.registration.refuseLate("Command", cmd.source)
	registry.commands = append(registry.commands, cmd)
}

type command struct {
	name, help string
	fn         any
	source     diag.Source
}

func (c *compiler) planCommands() {
	c.commands = map[string]*call.Plan[job]{}
	for _, cmd := range c.engine.registry.commands {
		_, isTaken := c.commands[cmd.name]
		planned, err := c.planJob(cmd.fn, true)
		switch {
		case isTaken || console.IsBuiltIn(cmd.name):
			err = diag.Errorf("the name is already taken.").Fix("Give it another.")
		case cmd.name == "" || cmd.name[0] == '-' || strings.ContainsAny(cmd.name, " \t\n"):
			err = diag.Errorf("that cannot be typed as a command.").Fix(`Use one word, such as "migrate" or "users:add".`)
		case err == nil && planned.Result != nil && jsontype.Unencodable(planned.Result) != nil:
			err = diag.Errorf("its result, %s, cannot be printed.", planned.Result).Fix("Return a string, or a value that JSON can hold.")
		}
		c.report(cmd.source, fmt.Sprintf("command %q", cmd.name), err)
		c.commands[cmd.name] = planned
	}
}

func (e *Engine) consoleCommand(cmd *command) console.Command {
	return console.Command{Name: cmd.name, Help: cmd.help, Run: func(ctx context.Context, args []string, out io.Writer) error {
		p := e.current()
		if p.mistakes != nil {
			return p.mistakes
		}
		args = cmd.withoutSeparator(args)
		if err := p.checkArguments(cmd, args); err != nil {
			return err
		}
		return e.giveUp(diag.Catch(func() error {
			result, err := p.commands[cmd.name].Call(job{ctx, args, out}, nil)
			if err != nil || !result.IsValid() {
				return err
			}
			return printResult(out, result.Interface())
		}))
	}}
}

// withoutSeparator leaves "--" to a command that takes all the words, whose own flags may need it.
func (cmd *command) withoutSeparator(args []string) []string {
	at := slices.Index(args, "--")
	if at < 0 || slices.Contains(slices.Collect(reflect.TypeOf(cmd.fn).Ins()), argsType) {
		return args
	}
	return slices.Concat(args[:at], args[at+1:])
}

func (p *program) checkArguments(cmd *command, args []string) error {
	types := slices.Collect(reflect.TypeOf(cmd.fn).Ins())
	least, most, given := 0, 0, len(args)
	for _, t := range types {
		if _, isService := p.engine.services.Lookup(t); !isService && scalar.ParserFor(t, p.config.TimeZone) != nil {
			if most < given && args[most] == "" && t.Kind() != reflect.String && t.Kind() != reflect.Pointer {
				return console.Usage(fmt.Sprintf("argument %d is empty", most+1)) // as from an unset shell variable: it is no zero
			}
			if most++; t.Kind() != reflect.Pointer {
				least = most
			}
		}
	}
	switch {
	case given < least:
		return console.Usage(fmt.Sprintf("argument %d is missing", given+1))
	case given > most && !slices.Contains(types, argsType):
		return console.Usage(fmt.Sprintf("argument %d is one too many", most+1))
	}
	return nil
}

func printResult(out io.Writer, result any) error {
	if text, ok := result.(string); ok {
		_, err := fmt.Fprintln(out, strings.TrimSuffix(text, "\n"))
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(jsontype.EmptyForNil(result))
}
