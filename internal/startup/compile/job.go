package compile

import (
	"context"
	"errors"
	"io"
	"reflect"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/console"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/exchange"
)

// commandLine is the input of a command's run.
type commandLine struct {
	args []string
	out  io.Writer
}

func commandLineOf(r *background.Run) commandLine { return r.Input.(commandLine) }

// bootstrapStep is a planned Bootstrap function.
type bootstrapStep struct {
	*runPlan
	source diag.Source
}

func (c *compiler) planBootstrap() {
	for _, fn := range c.Registry.Bootstrap {
		planned, err := c.planJob(fn.Value, false)
		if err == nil {
			err = checkNoResult(planned.Result)
		}
		c.report.Add(fn.Source, "Bootstrap", err)
		c.bootstrap = append(c.bootstrap, bootstrapStep{planned, fn.Source})
	}
}

func checkNoResult(result reflect.Type) error {
	if result == nil {
		return nil
	}
	return diag.Errorf("it returns %s.", result).Fix("Return nothing, or an error.")
}

func notAJob(value any) error {
	return diag.Errorf("a %T is no function.", value).Fix("Give a function whose arguments are services.")
}

// Bootstrap runs the Bootstrap functions in order, until one fails. The events of those that have committed are
// held until deliverEvents is called.
func (r *Result) Bootstrap(ctx context.Context) (deliverEvents func(), err error) {
	var committed []*background.Outbox
	deliverEvents = func() {
		for _, outbox := range committed {
			outbox.Close(true)
		}
	}
	for _, step := range r.bootstrap {
		outbox := r.engine.Runner.NewOutbox(nil)
		hasCommitted, err := background.NewRun(ctx, nil, outbox).Do(func(run *background.Run) error {
			stop := r.watchStart(step.source.String(),
				"a Bootstrap function is still running, and nothing is served until it returns: give work that goes on to Worker")
			defer stop()
			_, err := step.Call(run, nil)
			return err
		})
		if hasCommitted {
			committed = append(committed, outbox)
		}
		if err != nil {
			return deliverEvents, diag.Errorf("Bootstrap: %w", err).At(step.source)
		}
	}
	return deliverEvents, nil
}

// planJob plans a Bootstrap function or a command. Its services are built only when it runs, so that a server
// does not build those that only a command needs.
func (c *compiler) planJob(value any, isCommand bool) (*runPlan, error) {
	fn, ok := inject.Function[*background.Run](value)
	if !ok {
		return nil, notAJob(value)
	}
	at := inject.Site[*background.Run]{
		Services: c.Services, Need: c.needInJob, Scope: (*background.Run).Scope,
		Supply: func(t reflect.Type) (runSource, error) { return c.supplyJob(t, isCommand) },
		Bind:   func(t reflect.Type) (runSource, error) { return nil, c.Services.Unprovided(t) },
		Path:   inject.Path[*background.Run]{Zone: c.settings.TimeZone},
	}
	if isCommand {
		at.Path.Optional = exchange.ArgNames
		at.Path.Value = func(r *background.Run, name string) string { return exchange.ArgNamed(commandLineOf(r).args, name) }
		at.Path.Invalid = func(name string, err error) error { return console.Usage(name + " " + err.Error()) }
	}
	planned, err := inject.New(fn, at)
	if err == nil {
		c.warnOfSecondConnections(planned.Services)
	}
	return planned, err
}

var (
	argsType    = reflect.TypeFor[[]string]()
	outputType  = reflect.TypeFor[io.Writer]()
	contextType = reflect.TypeFor[context.Context]()
)

// supplyJob returns the source of an argument of a Bootstrap function or a command. It returns nil for a
// service, and for a type that it does not recognize.
func (c *compiler) supplyJob(t reflect.Type, isCommand bool) (runSource, error) {
	_, isService := c.Services.Lookup(t)
	switch {
	case isService:
	case c.isPartOfRun(t):
		return partOfRun(t), nil
	case exchange.Part(c.API, t) != nil:
		return nil, onlyInRequest(t, "")
	case isCommand && t == argsType:
		return func(r *background.Run) (reflect.Value, error) { return reflect.ValueOf(commandLineOf(r).args), nil }, nil
	case isCommand && t == outputType:
		return func(r *background.Run) (reflect.Value, error) { return reflect.ValueOf(commandLineOf(r).out), nil }, nil
	}
	return nil, nil
}

func (c *compiler) needInJob(service *container.Service) error {
	c.lazy = append(c.lazy, service)
	errs := []error{service.Missing()}
	for _, part := range c.suppliedTo(service, c.isPartOfRequest) {
		errs = append(errs, onlyInRequest(part, " (through "+service.Type().String()+")"))
	}
	return errors.Join(errs...)
}

func onlyInRequest(t reflect.Type, through string) error {
	return diag.Errorf("needs %s%s, which exists only during a request.", t, through).Fix("Take services that need no request.")
}
