// Package console is an application's command line: it reads the arguments, and prints for people or, with --json, for programs.
package console

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/server"
)

// App is what the console needs of an application.
type App struct {
	Name, Version string
	Check         func() error
	// Warnings, if set, returns the mistakes with which the application still starts.
	Warnings func() error
	Serve    func(addr string) error
	Routes   func() []Route
	Services func() []Service
	Match    func(*http.Request) Match
	Commands []Command
}

// Command is a command that the user has registered.
type Command struct {
	Name, Help string
	Run        func(ctx context.Context, args []string, out io.Writer) error
}

// Usage is the error for a command line that is wrong.
type Usage string

func (u Usage) Error() string { return string(u) }

// errReported fails a command that has already printed the reason.
var errReported = errors.New("the command has failed")

// session is one run of the program.
type session struct {
	App
	program  string
	out, err printer
}

// builtIn is a command that every application has.
type builtIn struct {
	name, usage, help string
	run               func(s *session, args []string) error
}

func builtIns() []builtIn {
	return []builtIn{
		{"serve", "[--addr HOST:PORT]", "Serve HTTP (the default). The address is else :$PORT, else 127.0.0.1:8080", (*session).serve},
		{"routes", "[--json]", "List the routes in the order in which they are tried", (*session).routes},
		{"match", "[--json] [METHOD] URL", "Show which route takes a request, or why none does", (*session).match},
		{"services", "[--json]", "Show the services, listeners and workers, and what they need", (*session).services},
		{"check", "[--json]", "Report every start-up error", (*session).check},
		{"help", "[COMMAND]", "Show this help", (*session).help},
	}
}

// IsBuiltIn reports whether a name is that of one of the console's own commands.
func IsBuiltIn(name string) bool {
	return slices.ContainsFunc(builtIns(), func(b builtIn) bool { return b.name == name })
}

// Run runs the command that a command line names, and returns the exit code.
func Run(app App, commandLine []string, stdout, stderr io.Writer) int {
	s := &session{App: app, program: filepath.Base(commandLine[0]), out: newPrinter(stdout), err: newPrinter(stderr)}
	name, args := splitCommand(commandLine[1:])
	switch {
	case hasFlag(args, "version") && (name == "" || IsBuiltIn(name)): // A user's command may have such a flag of its own.
		s.out.line(s.title())
		return 0
	case hasFlag(args, "h", "help"):
		name, args = "help", strings.Fields(name)
	case name == "":
		name = "serve"
	}
	return s.exitCode(name, s.run(name, args))
}

// splitCommand takes the command's name, if there is one, from among the flags.
func splitCommand(args []string) (name string, rest []string) {
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if isFlag(args[i], "addr") {
			i++ // Skip the flag's value.
		} else if args[i] != "" && args[i][0] != '-' {
			return args[i], slices.Concat(args[:i], args[i+1:])
		}
	}
	return "", args
}

func isFlag(arg, name string) bool { return arg == "-"+name || arg == "--"+name }

// hasFlag looks as far as "--", after which nothing is a flag.
func hasFlag(args []string, names ...string) bool {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	return slices.ContainsFunc(args, func(arg string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return isFlag(arg, name) })
	})
}

func (s *session) run(name string, args []string) error {
	for _, command := range s.all() {
		if command.name != name {
			continue
		}
		if err := command.run(s, args); !errors.Is(err, flag.ErrHelp) {
			return err
		}
		return s.help([]string{name})
	}
	return s.unknown(name)
}

// all returns the built-in commands, and then the user's in the same form.
func (s *session) all() []builtIn {
	commands := builtIns()
	for _, own := range s.Commands {
		commands = append(commands, builtIn{name: own.Name, help: own.Help, run: func(s *session, args []string) error {
			ctx, restore := server.UntilSignal()
			defer restore()
			return own.Run(ctx, args, s.out.writer)
		}})
	}
	return commands
}

func (s *session) unknown(name string) error {
	var names []string
	for _, command := range s.all() {
		names = append(names, command.name)
	}
	return Usage(strings.TrimSpace(fmt.Sprintf("there is no command %q. %s", name, diag.Suggest(name, names, ""))))
}

func (s *session) exitCode(name string, err error) int {
	usage, isUsage := errors.AsType[Usage](err)
	switch {
	case err == nil:
		return 0
	case isUsage:
		s.err.line(s.program + ": " + string(usage))
		s.err.line(s.err.paint(dim, fmt.Sprintf("Run %q for the commands.", s.program+" help")))
		return 2
	case !errors.Is(err, errReported):
		s.printErrors(name, err)
	}
	return 1
}

func (s *session) printErrors(command string, err error) {
	for _, one := range diag.Split(err) {
		first, rest, hasMore := strings.Cut(one.Error(), "\n")
		if placed, ok := errors.AsType[*diag.Error](one); !ok || placed.Source == (diag.Source{}) {
			first = s.program + " " + command + ": " + first
		}
		s.err.line(s.err.paint(red, first))
		if hasMore {
			s.err.line(rest)
		}
		if panicked, ok := errors.AsType[*diag.Panic](one); ok {
			s.err.line(s.err.paint(dim, panicked.Stack))
		}
	}
}

// parse reads flags wherever they stand, and returns at most that many other arguments.
func parse(flags *flag.FlagSet, args []string, most int) (rest []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, Usage(err.Error())
		}
		args = flags.Args()
		if len(args) == 0 {
			return rest, nil
		}
		if len(rest) == most {
			return nil, Usage(fmt.Sprintf("the argument %q is one too many", args[0]))
		}
		rest, args = append(rest, args[0]), args[1:]
	}
}

func parseListing(args []string, most int) (rest []string, asJSON bool, err error) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.BoolVar(&asJSON, "json", false, "")
	rest, err = parse(flags, args, most)
	return rest, asJSON, err
}

func (s *session) serve(args []string) error {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	addr := flags.String("addr", "", "")
	if _, err := parse(flags, args, 0); err != nil {
		return err
	}
	if port := os.Getenv("PORT"); *addr == "" && port != "" {
		*addr = ":" + port // A platform that sets PORT connects from outside.
	}
	return s.Serve(cmp.Or(*addr, "127.0.0.1:8080"))
}

func (s *session) title() string {
	return strings.TrimSpace(cmp.Or(s.Name, s.program) + " " + s.Version)
}

func (s *session) help(args []string) error {
	names, err := parse(flag.NewFlagSet("", flag.ContinueOnError), args, 1)
	if err != nil {
		return err
	}
	var rows [][]cell
	for _, command := range s.all() {
		if len(names) == 1 && names[0] == command.name {
			s.out.line(strings.TrimSpace(fmt.Sprintf("Usage: %s %s %s", s.program, command.name, command.usage)) + "\n\n" + command.help)
			return nil
		}
		summary, _, _ := strings.Cut(command.help, "\n")
		rows = append(rows, []cell{{"  " + command.name, cyan}, {command.usage, dim}, {summary, plain}})
	}
	if len(names) == 1 {
		return s.unknown(names[0])
	}
	s.out.line(s.out.paint(bold, s.title()) + "\n\nUsage: " + s.program + " [COMMAND] [ARGUMENTS]\n")
	s.out.table(rows)
	return nil
}
