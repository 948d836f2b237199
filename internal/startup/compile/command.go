package compile

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/inspect/console"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/startup/declare"
)

// Command is one of the user's console commands.
type Command struct {
	plan     *runPlan
	runner   *background.Runner
	scalars  []reflect.Type // the types of its positional arguments
	takesAll bool           // It takes all arguments as a []string.
}

func (c *compiler) planCommands() {
	c.Commands = map[string]*Command{}
	for _, declared := range c.Registry.Commands {
		command, err := c.planCommand(declared)
		switch name := declared.Name; {
		case c.Commands[name] != nil || console.IsBuiltIn(name):
			err = diag.Errorf("the name is already taken.").Fix("Give it another.")
		case name == "" || name[0] == '-' || strings.ContainsAny(name, " \t\n"):
			err = diag.Errorf("that cannot be typed as a command.").Fix(`Use one word, such as "migrate" or "users:add".`)
		}
		c.report.Add(declared.Source, fmt.Sprintf("command %q", declared.Name), err)
		c.Commands[declared.Name] = command
	}
}

func (c *compiler) planCommand(declared *declare.Command) (*Command, error) {
	planned, err := c.planJob(declared.Func, true)
	command := &Command{plan: planned, runner: c.Runner}
	if err != nil {
		return command, err
	}
	if planned.Result != nil && jsonwriter.Unencodable(planned.Result) != nil {
		return command, diag.Errorf("its result, %s, cannot be printed.", planned.Result).Fix("Return a string, or a value that JSON can hold.")
	}
	for t := range reflect.TypeOf(declared.Func).Ins() {
		if _, isService := c.Services.Lookup(t); !isService && scalar.ParserFor(t, c.settings.TimeZone) != nil {
			command.scalars = append(command.scalars, t)
		}
		command.takesAll = command.takesAll || t == argsType
	}
	return command, nil
}

// Arguments checks the arguments on a command line, and returns those that the command gets. It removes the
// first "--", unless the command takes all arguments and may need that for its own flags.
func (c *Command) Arguments(args []string) ([]string, error) {
	if at := slices.Index(args, "--"); at >= 0 && !c.takesAll {
		args = slices.Concat(args[:at], args[at+1:])
	}
	least := 0
	for i, t := range c.scalars {
		if t.Kind() == reflect.Pointer {
			continue
		}
		least = i + 1
		// An empty argument often comes from an unset shell variable, and must not be read as zero.
		if i < len(args) && args[i] == "" && t.Kind() != reflect.String {
			return nil, console.Usage(fmt.Sprintf("argument %d is empty", i+1))
		}
	}
	switch {
	case len(args) < least:
		return nil, console.Usage(fmt.Sprintf("argument %d is missing", len(args)+1))
	case len(args) > len(c.scalars) && !c.takesAll:
		return nil, console.Usage(fmt.Sprintf("argument %d is one too many", len(c.scalars)+1))
	}
	return args, nil
}

// Run calls the command, and prints its result once its work has committed.
func (c *Command) Run(ctx context.Context, args []string, out io.Writer) error {
	var result reflect.Value
	outbox := c.runner.NewOutbox(nil)
	hasCommitted, err := background.NewRun(ctx, commandLine{args, out}, outbox).Do(func(run *background.Run) (err error) {
		result, err = c.plan.Call(run, nil)
		return err
	})
	outbox.Close(hasCommitted)
	defer c.runner.WaitForListeners(ctx) // Its listeners may need more time than shutdown would allow them.
	if err != nil || !result.IsValid() {
		return err
	}
	return diag.Catch(func() error { return printResult(out, result.Interface()) })
}

func printResult(out io.Writer, result any) error {
	if text, ok := result.(string); ok {
		_, err := fmt.Fprintln(out, strings.TrimSuffix(text, "\n"))
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(jsonwriter.EmptyForNil(result))
}
