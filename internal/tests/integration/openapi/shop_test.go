package openapi

import (
	"encoding/json"
	"html/template"
	"iter"
	"math/big"
	"mime/multipart"
	"net/http"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	east "github.com/flight/flight/internal/tests/integration/openapi/east/model"
	west "github.com/flight/flight/internal/tests/integration/openapi/west/model"
	"github.com/flight/flight/stream"
)

type (
	User struct{}

	Page[T any] struct {
		Rows T    `json:"rows"`
		Next *int `json:"next"`
	}
	Line struct {
		SKU   string `json:"sku" validate:"alphanum,len=4"`
		Count int    `json:"count" default:"1" validate:"min=1,max=99"`
	}
	Order struct {
		ID     int64     `json:"id,string"`
		Placed time.Time `json:"placed"`
		Lines  []Line    `json:"lines"`
		Parent *Order    `json:"parent,omitempty"`
	}
	NewOrder struct {
		engine.Input
		Mail  string  `json:"mail" validate:"required,email"`
		Speed string  `json:"speed" default:"slow" validate:"oneof=slow fast"`
		Note  *string `json:"note" validate:"omitnil,notblank,max=5"`
		Lines []Line  `json:"lines" validate:"min=1"`
	}
	Search struct {
		engine.Input
		Limit  int      `query:"limit" default:"20" validate:"gte=1,lte=100"`
		Tags   []string `query:"tag" validate:"unique"`
		Locale string   `header:"X-Locale" validate:"omitempty,len=2"`
		Filter struct {
			Paid bool `query:"paid"`
		} `query:"filter"`
	}
	Upload struct {
		engine.Input
		Photo *multipart.FileHeader `form:"photo" validate:"required"`
	}
	Letter struct {
		engine.Input
		To   string `xml:"to,attr" form:"to" validate:"required"`
		Text string `xml:",chardata" form:"text"`
	}
	Failure struct {
		Reason string `json:"reason"`
	}

	// Grade has its method on the pointer, so it is text only where it has an address.
	Grade int
	Tree  map[string]Tree
	Odd   struct {
		*Failure
		East    east.Item
		West    *west.Item
		Grade   Grade
		Grades  []Grade
		Tree    Tree
		ByID    map[int][]*Line
		Pair    [2]uint8
		Bytes   []byte
		Address netip.Addr
		Big     *big.Int
		Raw     json.RawMessage
		Number  json.Number
		Any     any
		Wait    time.Duration
		Flag    *bool     `json:",string"`
		Ratio   float64   `json:",string"`
		Word    string    `json:",string"`
		Twice   **int     `json:",omitempty"`
		When    time.Time `json:",omitzero"`
	}
)

func (*Grade) MarshalText() ([]byte, error) { return []byte("A"), nil }

func fullOdd() *Odd {
	return &Odd{
		Failure: &Failure{}, West: &west.Item{}, Grades: []Grade{1}, Tree: Tree{"a": nil, "b": Tree{}}, ByID: map[int][]*Line{-1: {nil, {SKU: "ab12", Count: 1}}, 2: nil},
		Bytes: []byte("hi"), Big: big.NewInt(5), Raw: json.RawMessage(`[1]`), Number: "1.5", Any: 1, Flag: new(true), Ratio: 1e-9, Twice: new(*int), When: time.Now(),
	}
}

type Orders struct{}

func (Orders) Index(Search) Page[[]Order]       { return Page[[]Order]{} }
func (Orders) Store(_ *User, in NewOrder) Order { return Order{Lines: in.Lines, Parent: &Order{}} }
func (Orders) Destroy(*User, int)               {}

func (Orders) Show(id int) (Order, error) {
	if id != 1 {
		return Order{}, engine.Error(http.StatusNotFound, "no such order")
	}
	return Order{ID: 1}, nil
}

func shop() *engine.Engine {
	app := engine.New()
	app.Config.Name, app.Config.Version = "Shop", "1.4.0"
	app.ProvideScoped(func(r *http.Request) (*User, error) {
		if r.Header.Get("Authorization") == "" {
			return nil, engine.Error(http.StatusUnauthorized, "sign in")
		}
		return &User{}, nil
	})
	openapi.Serve(app, openapi.Options{Description: "Orders, and what goes with them.", ErrorBody: Failure{}, Security: map[string]openapi.Scheme{
		"token": {Type: "http", Scheme: "bearer", BearerFormat: "JWT", RequiredBy: reflect.TypeFor[*User]()},
		"key":   {Type: "apiKey", In: "header", Name: "X-Key", Description: "For partners."},
	}})
	orders := app.Resource("/orders", Orders{})
	orders.Route("store").Status(http.StatusCreated).Summary("Place an order").BodyLimit(200)
	orders.Route("show").Errors(http.StatusNotFound)
	orders.Route("destroy").Status(http.StatusNoContent)
	addOddRoutes(app.Group("/x", nil))
	return app
}

func addOddRoutes(r *engine.Router) {
	r.Get("/zero", func() Odd { return Odd{} })
	r.Get("/full", fullOdd)
	r.Get("/nil", func() *Odd { return nil })
	r.Get("/none", func() []Order { return nil })
	r.Get("/rows", func() iter.Seq[*Line] { return slices.Values([]*Line{{SKU: "ab12", Count: 1}, nil}) })
	r.Get("/html", func() template.HTML { return "<p>" })
	r.Get("/files/*", func() []byte { return []byte{1} }).Security("key")
	r.Get("/events", func(events *stream.SSE) error { return events.Send(stream.Event{Data: "a"}) })
	r.Route("/blog(/@year:[0-9]{4})", func() string { return "text" }).Alias("blog")
	r.Get("/item/@id:[0-9]+", func(int) east.Item { return east.Item{} })
	r.Get("/item/@slug", func(string) west.Item { return west.Item{} })
	r.Get("/tenant", func() {}).Host("@tenant.example.com")
	r.Post("/photo", func(Upload) {})
	r.Post("/letter", func(Letter) {})
	r.Redirect("GET /old", "/orders", http.StatusMovedPermanently)
	r.Group("/own", func(own *engine.Router) {
		own.OnError(func(c *engine.Context, _ error) { _ = c.JSON(http.StatusTeapot, Failure{"no"}) })
		own.Get("/", func() error { return engine.Error(http.StatusTeapot, "") })
	})
}
