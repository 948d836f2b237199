package declare

import (
	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
)

// Receiver is a controller, a rule or middleware as the user passed it: a value, a function, or a reference to a
// service.
type Receiver struct {
	Value  any
	Source diag.Source
	// Service is set by Adopt.
	Service *container.Service
}

// Receivers returns a Receiver for each value.
func Receivers(source diag.Source, values ...any) (list []*Receiver) {
	for _, value := range values {
		list = append(list, &Receiver{Value: value, Source: source})
	}
	return list
}

// Adopt finds or creates the receiver's service in the container, and sets r.Service. It creates a service only
// once, so that compiling again does not add a second one. A reference is looked up on every call.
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

// Controller is a receiver whose methods can be named as actions, as in "post/view".
type Controller struct {
	Group    *Group // a child of the declaring group, for the controller's own middleware
	Name     string
	Receiver *Receiver
	Methods  []string
}
