// Package catalog defines the description of an engine's routes that packages such as openapi read.
// They get it from the container, as a [Source], so the engine exports none of it. Package describe fills it in.
package catalog

import (
	"net/url"
	"reflect"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/net"
)

// Source is a service of every engine. It returns the same Catalog for as long as the routes stay the same.
type Source func() *Catalog

// AddCheck is a service of every engine. It makes a check part of Check, Build and Update, which run it if the routes have no other errors.
type AddCheck func(Check)

// Check returns the errors and the warnings that it finds in a catalog.
type Check func(*Catalog) (mistakes, warnings error)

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
	// HasRule reports whether a part of a validate tag names rules that exist.
	HasRule func(tags.Rule) bool
	// StrictLevel is the level up to which warnings count as mistakes.
	StrictLevel int
	// PathOf returns the path, with its suffix, of the GET route that has a literal pattern. It sees hidden routes too.
	PathOf func(pattern string) (path string, ok bool)
}

// Route describes one route.
type Route struct {
	Pattern *net.Pattern
	// Name is the OperationID, or else the alias or the action. Any of these may be empty.
	Name, Summary, Description string
	HasOwnID, IsDeprecated     bool
	// Tags are those given, or else the name of the resource, controller or module.
	Tags   []string
	Source diag.Source

	// ParamTypes are the types in which the handler takes path values by position.
	ParamTypes map[string]reflect.Type
	// Inputs are those of the handler and of its middleware.
	Inputs []*bind.Plan
	// Services are all that the handler and its middleware need, directly or not.
	Services []reflect.Type

	// Result is the handler's, or nil. Row is T if that is an iterator of T.
	Result, Row reflect.Type
	IsEvents    bool
	// MayWrite says that a body may be sent whose type is not known.
	MayWrite bool
	Replies  []Reply
	Consumes []Body
	// SentAs is the content type that Replies declare for the result, or "".
	SentAs string
	Events []Event
	// Status is the status of success, or of a redirect route. It is 0 if only Replies declare one.
	Status           int
	Errors           []int
	Security, Scopes []string
	// IsGuarded and IsPublic are the result of RequireGuard, and RefusesUnknown that of RefuseUnknown.
	IsGuarded, IsPublic, RefusesUnknown bool
	// HasOwnErrors says that an OnError function writes its errors.
	HasOwnErrors bool
	// HasLoader says that a scoped constructor reads the path, and so may find no record.
	HasLoader bool
	// TakesKey says that the route has the middleware of package idempotency.
	TakesKey bool
	// MayPass says that the handler can leave a request to a later route.
	MayPass bool
}

// Body describes a body as the user has declared it. Either part may be missing.
type Body struct {
	ContentType string
	Type        reflect.Type
}

// Reply is one call of Responds.
type Reply struct {
	Status      int
	Description string
	Headers     map[string]string
	Body
	// IsInherited says that it was declared on a group, so this route may never send that status.
	IsInherited bool
}

// Event is one call of Sends.
type Event struct {
	Name string
	Type reflect.Type
}
