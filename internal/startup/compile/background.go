package compile

import (
	"errors"
	"log/slog"
	"reflect"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

type (
	runSource = inject.Source[*background.Run]
	runPlan   = inject.Plan[*background.Run]
)

// planBackground plans the functions that were given to On, Worker and Every.
func (c *compiler) planBackground() {
	for _, declared := range c.Registry.Jobs {
		job, err := c.planBackgroundJob(declared)
		if !c.report.Add(declared.Source, declared.Call, err) {
			c.Jobs = append(c.Jobs, job)
		}
	}
}

func (c *compiler) planBackgroundJob(declared *declare.Job) (*background.Job, error) {
	fn, ok := inject.Function[*background.Run](declared.Func)
	if !ok {
		return nil, notAJob(declared.Func)
	}
	job := &background.Job{Name: fn.Name, Source: declared.Source, Interval: declared.Interval, Needs: fn.In, InOrder: declared.InOrder}
	hasScope := declared.Call != declare.Worker
	at := inject.Site[*background.Run]{
		Services: c.Services, Scope: (*background.Run).Scope,
		Need:   func(service *container.Service) error { return c.needInRun(service, hasScope) },
		Supply: func(t reflect.Type) (runSource, error) { return c.supplyRun(t, hasScope) },
	}
	if declared.Call == declare.On {
		if err := c.checkEvent(fn.Name, fn.In); err != nil {
			return nil, err
		}
		job.Event, job.Needs, at.First = fn.In[0], fn.In[1:], (*background.Run).Event
	}
	var err error
	job.Plan, err = inject.New(fn, at)
	if err == nil {
		err = checkNoResult(job.Plan.Result)
		c.warnOfSecondConnections(job.Plan.Services)
	}
	if declared.Call == declare.Every && declared.Interval < minInterval {
		err = errors.Join(err, diag.Errorf("the interval is %s.", declared.Interval).Fix("Give a millisecond or more, with its unit: 5 * time.Minute."))
	}
	return job, err
}

// minInterval is the shortest interval that Every accepts. It catches a number without a unit: 60 is 60
// nanoseconds.
const minInterval = time.Millisecond

// checkEvent returns an error unless a listener's first argument can be an event.
func (c *compiler) checkEvent(name string, in []reflect.Type) error {
	if len(in) == 0 || c.isNoEvent(in[0]) {
		return diag.Errorf("%s does not take an event first.", name).Fix("Take the event as the first argument, before services and the context.")
	}
	return nil
}

// isNoEvent reports whether t is a part of a request, or a service that outlives one. A scoped service may be an
// event, such as a record that the request has loaded.
func (c *compiler) isNoEvent(t reflect.Type) bool {
	service, isService := c.Services.Lookup(t)
	return isService && !service.PerRequest() || exchange.Part(c.API, t) != nil
}

// supplyRun returns the source of a background job's argument. It returns nil for an ordinary service, which the
// container supplies, and an error for a type that the job cannot have.
func (c *compiler) supplyRun(t reflect.Type, hasScope bool) (runSource, error) {
	service, isService := c.Services.Lookup(t)
	switch {
	case isService && isLogger(t) && !service.PerRequest():
		return func(r *background.Run) (reflect.Value, error) { return r.Logger(service) }, c.require(service)
	case isService:
		return nil, nil
	case !hasScope && t == c.API.EventsType():
		return nil, scopedInWorker(t)
	case c.isPartOfRun(t):
		return partOfRun(t), nil
	case c.isPartOfRequest(t):
		return nil, outsideRequest(t, "")
	}
	return nil, c.Services.Unprovided(t)
}

func isLogger(t reflect.Type) bool {
	return t == reflect.TypeFor[*slog.Logger]() || t == reflect.TypeFor[zerolog.Logger]()
}

func partOfRun(t reflect.Type) runSource {
	return func(r *background.Run) (reflect.Value, error) { return r.Part(t), nil }
}

// needInRun records that a background job takes a service. It returns an error if the service cannot be built
// outside a request.
func (c *compiler) needInRun(service *container.Service, hasScope bool) error {
	if !hasScope && service.PerRequest() {
		return scopedInWorker(service.Type())
	}
	errs := []error{c.require(service)}
	for _, part := range c.suppliedTo(service, c.isPartOfRequest) {
		errs = append(errs, outsideRequest(part, " (through "+service.Type().String()+")"))
	}
	return errors.Join(errs...)
}

// scopedInWorker returns the error for a worker that takes a scoped service. A worker has no scope, because that
// would last until shutdown.
func scopedInWorker(t reflect.Type) error {
	return diag.Errorf("needs %s, which is scoped, but a worker has no scope.", t).Fix("Take singletons or transients, or use Every, whose runs have one.")
}

func (c *compiler) isPartOfRun(t reflect.Type) bool {
	return t == contextType || t == c.API.EventsType()
}

func (c *compiler) isPartOfRequest(t reflect.Type) bool {
	return c.isInput(t) || exchange.Part(c.API, t) != nil && !c.isPartOfRun(t)
}

func outsideRequest(t reflect.Type, through string) error {
	return diag.Errorf("needs %s%s, which exists only during a request.", t, through).
		Fix("Put what it needs of the request into the event, and let constructors take a context.Context.")
}
