// Package catalog is what an engine tells the packages that describe it, such as openapi.
// It lets them see handlers' types without the engine exporting any of that.
package catalog

import (
	"net/url"
	"reflect"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// Source is a service of every engine. It gives the same Catalog for as long as the routes stay the same.
type Source func() *Catalog

// AddCheck is a service of every engine. It makes a check part of Check, Build and Update, for tables that are otherwise sound.
type AddCheck func(check func(*Catalog) error)

// Catalog describes an engine.
type Catalog struct {
	Name, Version string
	Base          *url.URL
	// Routes leaves out what is hidden, mounted, or decided by a custom rule.
	Routes []Route
	// Mistakes are the engine's start-up errors.
	Mistakes error
	// Provides reports whether a type is that of a service.
	Provides func(reflect.Type) bool
}

// Route describes one route.
type Route struct {
	Pattern *net.Pattern
	// Name is the alias or else the action, Tag the resource, controller or module. Any may be empty.
	Name, Tag, Summary string
	Source             diag.Source

	// ParamTypes are the types in which the handler takes path values by position.
	ParamTypes map[string]reflect.Type
	// Inputs are those of the handler and of its middleware.
	Inputs []*bind.Plan
	// Services are all that the handler and its middleware need, directly or not.
	Services []reflect.Type

	// Result is the handler's, or nil. Row is T if that is an iterator of T.
	Result, Row reflect.Type
	IsEvents    bool
	// Status is the status of success, or of a redirect route.
	Status   int
	Errors   []int
	Security []string
	// HasOwnErrors says that an OnError function writes its errors.
	HasOwnErrors bool
	// MayPass says that it can leave a request to a later route.
	MayPass bool
}
