package declare

import (
	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
)

// Receiver is a controller, a rule or middleware: a value, a function, or a reference to a service.
type Receiver struct {
	Value  any
	Source diag.Source
	// Service is set by Adopt.
	Service *container.Service
}

// Receivers returns one for each value.
func Receivers(source diag.Source, values ...any) (list []*Receiver) {
	for _, value := range values {
		list = append(list, &Receiver{Value: value, Source: source})
	}
	return list
}

// Adopt declares the receiver as a service. It does so once, so that checking twice makes no second
// service. A reference is looked up each time.
func (r *Receiver) Adopt(services *container.Container) (err error) {
	if _, isReference := r.Value.(container.Ref); isReference || r.Service == nil {
		r.Service, err = services.Adopt(diag.Placed{Value: r.Value, Source: r.Source})
	}
	return err
}

// Method is a handler that is a method of a receiver.
type Method struct {
	Receiver *Receiver
	Name     string
}

// Controller is a receiver whose actions are known by name.
type Controller struct {
	Group    *Group // holds its own middleware, inside the declaring group's
	Name     string
	Receiver *Receiver
	Methods  []string
}
