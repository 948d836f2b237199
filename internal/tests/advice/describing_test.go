package advice_test

import (
	"reflect"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/stream"
)

type (
	figure interface{}
	circle struct {
		Kind string `json:"kind"`
	}
	misstated string
	stated    struct{ Name string }
)

type selfRead struct {
	ID int `json:"id" openapi:"readonly"`
}

func (*selfRead) UnmarshalJSON([]byte) error { return nil }
func (misstated) OpenAPISchema() []byte      { return nil }
func (stated) OpenAPISchema() string         { return `{"description": "A name"}` }

func describedRoute(handler any, describe func(*engine.Route), options ...openapi.Options) declare {
	return func(app *flight.Engine) {
		describe(app.Get("/", handler))
		openapi.Serve(app, options...)
	}
}

func respondingWith(status int, reply flight.Reply) declare {
	return describedRoute(func() circle { return circle{} }, func(r *engine.Route) { r.Responds(status, reply) })
}

func describedFigure(options openapi.Options) declare {
	return describedRoute(func() figure { return nil }, func(*engine.Route) {}, options)
}

func figureUnion(member string) declare {
	return describedFigure(openapi.Options{Unions: map[reflect.Type]openapi.Union{
		reflect.TypeFor[figure](): {Discriminator: member, Variants: map[string]any{"circle": circle{}}},
	}})
}

func circleSchema(t reflect.Type, text string) declare {
	return describedRoute(func() circle { return circle{} }, func(*engine.Route) {}, openapi.Options{Schemas: map[reflect.Type]string{t: text}})
}

func scopedBy(scheme openapi.Scheme) declare {
	return describedRoute(func() {}, func(r *engine.Route) { r.Security("s").Scopes("read") }, openapi.Options{Security: map[string]openapi.Scheme{"s": scheme}})
}

func sendingBy(handler any) declare {
	return describedRoute(handler, func(r *engine.Route) { r.Sends("drawn", circle{}) })
}

func identifiedAs(id string) declare {
	return describedRoute(func() {}, func(r *engine.Route) { r.OperationID(id) })
}

func bindingBy[T any](app *flight.Engine) {
	app.Post("/", func(T) {})
}

var (
	oidcScheme  = openapi.Scheme{Type: "openIdConnect", OpenIDConnectURL: "/.well-known/openid-configuration"}
	oauthScheme = openapi.Scheme{Type: "oauth2", Flows: &openapi.Flows{Password: &openapi.Flow{TokenURL: "/token", Scopes: map[string]string{"read": ""}}}}
)

var _ = addCases(map[string]adviceCase{
	"describing: a schema's method": {
		mistake: describedResult[misstated], says: "Let it take nothing, and return a string.", isWarning: true,
		followed: ways(describedResult[stated]),
	},
	"describing: a schema that is no JSON": {
		mistake: circleSchema(reflect.TypeFor[circle](), "string"), says: `Give a JSON object, such as {"type": "string", "format": "date"}.`,
		followed: ways(circleSchema(reflect.TypeFor[circle](), `{"type": "string", "format": "date"}`)),
	},
	"describing: a schema for a pointer": {
		mistake: circleSchema(reflect.TypeFor[*circle](), "{}"), says: "Name the type without its *.",
		followed: ways(circleSchema(reflect.TypeFor[circle](), "{}")),
	},
	"describing: a union's member": {
		mistake: figureUnion("Kind"), says: "Give named structs that it can hold, each with a string field whose JSON name is the Discriminator.",
		followed: ways(figureUnion("kind")),
	},
	"describing: a function as a body": {
		mistake: respondingWith(409, flight.Reply{Body: func() {}}), says: "Give a value of the type that is sent.",
		followed: ways(respondingWith(409, flight.Reply{Body: stated{}})),
	},
	"describing: another type than the result": {
		mistake: respondingWith(200, flight.Reply{Body: stated{}}), says: "Remove the Body and the ContentType, or correct the status or the type.",
		followed: ways(respondingWith(200, flight.Reply{}), respondingWith(409, flight.Reply{Body: stated{}}), respondingWith(200, flight.Reply{Body: circle{}})),
	},
	"describing: Content-Type as a header": {
		mistake: respondingWith(409, flight.Reply{Headers: map[string]string{"content-type": "text/csv"}}), says: "Set the Reply's ContentType.",
		followed: ways(respondingWith(409, flight.Reply{ContentType: "text/csv"})),
	},
	"describing: half a content type": {
		mistake: respondingWith(409, flight.Reply{ContentType: "csv"}), says: `Write it as in "text/csv".`,
		followed: ways(respondingWith(409, flight.Reply{ContentType: "text/csv"})),
	},
	"describing: a tag of no field": {
		mistake: describedResult[struct {
			stated `doc:"A name"`
		}],
		says: "Remove the tag. To describe a whole type, give it the method OpenAPISchema.", isWarning: true,
		followed: ways(describedResult[struct{ stated }], describedResult[stated]),
	},
	"describing: another generator's tag": {
		mistake: describedResult[struct {
			Name string `description:"A name"`
		}],
		says: `Write it as in doc:"...".`, isWarning: true,
		followed: ways(describedResult[struct {
			Name string `doc:"A name"`
		}]),
	},
	"describing: a keyword as a tag": {
		mistake: describedResult[struct {
			Name string `pattern:"^a"`
		}],
		says: "Remove it, or give the field a type that says so in its method OpenAPISchema.", isWarning: true,
		followed: ways(describedResult[struct{ Name string }], describedResult[struct{ Name stated }]),
	},
	"describing: a status that is not set": {
		mistake: respondingWith(201, flight.Reply{}), says: "Add Status(201).", isWarning: true,
		followed: ways(describedRoute(func() {}, func(r *engine.Route) { r.Status(201).Responds(201, flight.Reply{}) })),
	},
	"describing: a secret that is sent": {
		mistake: describedResult[struct {
			Password string `openapi:"writeonly"`
		}],
		says: "Add omitempty to its json tag and leave it empty, or return a type without it.", isWarning: true,
		followed: ways(describedResult[stated], describedResult[struct {
			Password string `json:",omitempty" openapi:"writeonly"`
		}]),
	},
	"describing: an example that does not fit": {
		mistake: describedResult[struct {
			Sizes []int `example:"1 2"`
		}],
		says: "Write a value that it takes: a time as in RFC 3339, a list with commas, and an object as JSON.", isWarning: true,
		followed: ways(describedResult[struct {
			Sizes []int  `example:"1,2"`
			More  []int  `example:"[1, 2]"`
			Name  stated `example:"{\"Name\": \"a\"}"`
		}]),
	},
	"describing: read-only in a type that reads itself": {
		mistake: bindingBy[struct {
			flight.Input
			Item selfRead `json:"item"`
		}],
		says: "Remove the option, or the method.", isWarning: true,
		followed: ways(bindingBy[struct {
			flight.Input
			Item circle `json:"item"`
		}]),
	},
	"describing: a licence without a name": {
		mistake: describedWith(openapi.Options{License: openapi.License{Identifier: "MIT"}}), says: "Give it a Name, and at most one of URL and Identifier.",
		followed: ways(describedWith(openapi.Options{License: openapi.License{Name: "MIT", Identifier: "MIT"}})),
	},
	"describing: events of no stream": {
		mistake: sendingBy(func() {}), says: "Take a *stream.SSE, or remove the call.",
		followed: ways(sendingBy(func(*stream.SSE) {})),
	},
	"describing: a scope of no scheme": {
		mistake:  scopedBy(openapi.Scheme{Type: "oauth2", Flows: &openapi.Flows{Password: &openapi.Flow{TokenURL: "/token"}}}),
		says:     "Give the route a scheme of the Type oauth2 with that scope in a flow, or one of the Type openIdConnect.",
		followed: ways(scopedBy(oauthScheme), scopedBy(oidcScheme), scopedBy(bearerScheme)),
	},
	"describing: a flow without its URL": schemeCase(openapi.Scheme{Type: "oauth2", Flows: &openapi.Flows{Password: &openapi.Flow{}}},
		"Give AuthorizationCode both URLs, Implicit an AuthorizationURL, and the others a TokenURL.", oauthScheme,
		openapi.Scheme{Type: "oauth2", Flows: &openapi.Flows{
			AuthorizationCode: &openapi.Flow{AuthorizationURL: "/a", TokenURL: "/t"}, Implicit: &openapi.Flow{AuthorizationURL: "/a"},
		}}),
	"describing: OpenID Connect without its URL": schemeCase(openapi.Scheme{Type: "openIdConnect"}, "Give both that Type and an OpenIDConnectURL, or neither.", oidcScheme),
	"describing: an id with a space": {
		mistake: identifiedAs("list orders"), says: `Give it one of its own, such as "listOrders".`,
		followed: ways(identifiedAs("listOrders")),
	},
})
