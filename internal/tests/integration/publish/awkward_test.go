package publish

import (
	"html/template"
	"io"
	"iter"
	"net"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/stream"
)

type User struct{}

func signIn(r *http.Request) (*User, error) {
	if r.Header.Get("Authorization") != "Bearer secret" {
		return nil, engine.Error(http.StatusUnauthorized, "sign in")
	}
	return &User{}, nil
}

// awkward uses all that docs/openapi.md and the documentation of package openapi describe.
func awkward(hasPlainNames bool) *engine.Engine {
	app := engine.New()
	app.Config.Name, app.Config.Version, app.Config.Strict = "Awkward", "1.0.0", true
	app.ProvideScoped(signIn)
	app.RequireGuard(flight.Of[*User]())
	options := awkwardOptions()
	options.PlainNames = hasPlainNames
	openapi.Serve(app, options)
	addTasks(app, app.Group("", nil).Use(func(*User) {}).Tags("tasks"))
	addShapes(app.Group("/shapes", nil).Public().Tags("shapes"))
	addPaths(app.Group("/paths", nil).Public().Tags("paths"))
	addContents(app.Group("/contents", nil).Public().Tags("contents"))
	return app
}

func awkwardOptions() openapi.Options {
	pets := openapi.Union{Discriminator: "kind", Variants: map[string]any{"cat": Cat{}, "dog": Dog{}}}
	scopes := map[string]string{"tasks:read": "See tasks", "tasks:write": "Change tasks"}
	return openapi.Options{
		Description: "Every shape that is hard to describe.",
		License:     openapi.License{Name: "MIT", Identifier: "MIT"},
		Contact:     openapi.Contact{Name: "The team", Email: "team@awkward.test"},
		Servers:     []openapi.Server{{URL: "https://api.awkward.test", Description: "Production"}},
		Tags:        map[string]string{"tasks": "What clients call", "shapes": "Types", "paths": "Patterns", "contents": "Bodies"},
		Public:      true,
		ErrorBody:   Failure{},
		Schemas:     map[reflect.Type]string{reflect.TypeFor[net.IP](): `{"type": "string", "format": "ipv4"}`},
		Unions:      map[reflect.Type]openapi.Union{reflect.TypeFor[Pet](): pets, reflect.TypeFor[AnyPet](): pets},
		Security: map[string]openapi.Scheme{
			"oauth": {Type: "oauth2", RequiredBy: reflect.TypeFor[*User](), Flows: &openapi.Flows{
				AuthorizationCode: &openapi.Flow{AuthorizationURL: "https://id.awkward.test/auth", TokenURL: "https://id.awkward.test/token", Scopes: scopes},
				ClientCredentials: &openapi.Flow{TokenURL: "https://id.awkward.test/token", Scopes: scopes},
			}},
			"oidc":        {Type: "openIdConnect", OpenIDConnectURL: "https://id.awkward.test/.well-known/openid-configuration"},
			"token":       {Type: "http", Scheme: "bearer", BearerFormat: "JWT"},
			"key":         {Type: "apiKey", In: "header", Name: "X-Key"},
			"certificate": {Type: "mutualTLS"},
		},
		Edit: func(document map[string]any) { document["x-audience"] = "partners" },
	}
}

func addShapes(r *engine.Router) {
	r.Post("/usual", func(in UsualBody) Usual { return in.Usual })
	r.Get("/usual/@id", func(UsualQuery) Usual { return Usual{} })
	r.Post("/pets", func(in Adoption) Pet { return in.Pet.Pet })
	r.Get("/pets", func() Page[Pet] { return Page[Pet]{Rows: []Pet{Cat{"cat", 9}, Dog{"dog", []Pet{nil}}}} })
	r.Post("/folders", func(in NewFolder) *Folder { return &in.Root })
	r.Put("/folders", func(in NewFolder) Page[[]Folder] { return Page[[]Folder]{Rows: [][]Folder{{in.Root}}} }).RefuseUnknown()
	r.Patch("/folders", func(NewFolder) {}).Use(func(Version) {}).RefuseUnknown().Status(http.StatusNoContent)
	r.Post("/odd", func(in OddBody) Odd { return in.Odd }).Summary("Echo").Description("Gives **back** what it gets.").Deprecated()
}

type Months struct{}

func (Months) Index() []Month    { return nil }
func (Months) Show(id int) Month { return Month{Month: id} }

func addPaths(r *engine.Router) {
	r.Resource("/months", Months{})
	r.Route("/blog(/@year:[0-9]{4}(/@slug))", func() string { return "text" }).Alias("blog")
	r.Get("/files/*", func() []byte { return []byte{1} }).Security("key", "certificate")
	r.Get("/items/@id:[0-9]+", func(int) Month { return Month{} })
	r.Get("/items/@slug", func(string) Receipt { return Receipt{} })
	r.Get("/states/@state", func(in struct {
		engine.Input
		State State `path:"state"`
	}) State {
		return in.State
	})
	r.Get("/tenant", func() {}).Host("@tenant.awkward.test").Security("oidc").Scopes("profile")
	r.Get("/signed", func(Signed) {})
	r.Route("HEAD /ping", func() string { return "pong" }).Security("token")
	r.Get("/hidden", func() string { return "hidden" }).Hide()
	r.Redirect("GET /old", "/tasks", http.StatusMovedPermanently)
}

func addContents(r *engine.Router) {
	r.Post("/letters", func(Letter) *Receipt { return &Receipt{} }).Status(http.StatusCreated).
		Responds(http.StatusCreated, engine.Reply{Body: Receipt{}, Headers: map[string]string{"Location": "The new letter"}}).
		Responds(http.StatusConflict, engine.Reply{Description: "It was sent before"})
	r.Post("/notes", func(Note) template.HTML { return "<p>" })
	r.Post("/albums", func(Album) {})
	r.Post("/import", func(*engine.Context) {}).Consumes("text/csv", nil).Responds(http.StatusAccepted, engine.Reply{Body: Month{}})
	r.Get("/export", func() io.Reader { return strings.NewReader("a,b\n1,2\n") }).Responds(http.StatusOK, engine.Reply{ContentType: "text/csv"})
	r.Get("/report", func() []byte { return []byte("%PDF") }).
		Responds(http.StatusOK, engine.Reply{ContentType: "application/pdf", Headers: map[string]string{"Content-Disposition": "Its name"}})
	r.Get("/rows", func() iter.Seq[Month] { return slices.Values([]Month{{2025, 3}}) })
	r.Get("/anything", func() any { return 1 })
	r.Get("/events", func(events *stream.SSE) error { return events.Send(stream.Event{Name: "month", Data: Month{}}) }).
		Sends("month", Month{}).Sends("", "")
	r.Group("/own", func(own *engine.Router) {
		own.OnError(func(c *engine.Context, _ error) { _ = c.JSON(http.StatusGone, Failure{"gone"}) })
		own.Get("/", func() error { return engine.Error(http.StatusGone, "") }).Errors(http.StatusGone)
	})
}
