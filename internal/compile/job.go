package compile

import (
	"context"
	"io"
	"reflect"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/console"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/exchange"
)

// job is one call of a function outside any request: a Bootstrap function, or a command.
type job struct {
	ctx  context.Context
	args []string
	out  io.Writer
}

// bootstrapStep is a planned Bootstrap function.
type bootstrapStep struct {
	*call.Plan[job]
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

// Bootstrap runs the Bootstrap functions, until one fails.
func (r *Result) Bootstrap(ctx context.Context) error {
	for _, step := range r.bootstrap {
		err := diag.Catch(func() error {
			defer r.watchStart(step.source.String(), "a Bootstrap function is still running, and nothing is served until it returns: give work that goes on to Worker")()
			_, err := step.Call(job{ctx: ctx}, nil)
			return err
		})
		if err != nil {
			return diag.Errorf("Bootstrap: %w", err).At(step.source)
		}
	}
	return nil
}

// planJob leaves its services to be built when it runs, so that serving builds none of a command's.
func (c *compiler) planJob(value any, isCommand bool) (*call.Plan[job], error) {
	fn, ok := call.Function[job](value)
	if !ok {
		return nil, notAJob(value)
	}
	at := call.Site[job]{
		Services: c.Services, Need: c.needInJob,
		Supply: func(t reflect.Type) (call.Source[job], error) { return c.supplyJob(t, isCommand) },
		Bind:   func(t reflect.Type) (call.Source[job], error) { return nil, c.Services.Unprovided(t) },
		Path:   call.Path[job]{Zone: c.settings.TimeZone},
	}
	if isCommand {
		at.Path.Optional = exchange.ArgNames
		at.Path.Value = func(j job, name string) string { return exchange.ArgNamed(j.args, name) }
		at.Path.Invalid = func(name string, err error) error { return console.Usage(name + " " + err.Error()) }
	}
	return call.New(fn, at)
}

var (
	argsType    = reflect.TypeFor[[]string]()
	outputType  = reflect.TypeFor[io.Writer]()
	contextType = reflect.TypeFor[context.Context]()
)

func (c *compiler) supplyJob(t reflect.Type, isCommand bool) (call.Source[job], error) {
	_, isService := c.Services.Lookup(t)
	switch {
	case isService:
	case t == contextType:
		return func(j job) (reflect.Value, error) { return reflect.ValueOf(j.ctx), nil }, nil
	case exchange.Part(c.API, t) != nil:
		return nil, onlyInRequest(t)
	case isCommand && t == argsType:
		return func(j job) (reflect.Value, error) { return reflect.ValueOf(j.args), nil }, nil
	case isCommand && t == outputType:
		return func(j job) (reflect.Value, error) { return reflect.ValueOf(j.out), nil }, nil
	}
	return nil, nil
}

func (c *compiler) needInJob(service *container.Service) error {
	if service.PerRequest() {
		return onlyInRequest(service.Type())
	}
	c.lazy = append(c.lazy, service)
	return service.Missing()
}

func onlyInRequest(t reflect.Type) error {
	return diag.Errorf("needs %s, which exists only during a request.", t).Fix("Take singletons or transients.")
}
