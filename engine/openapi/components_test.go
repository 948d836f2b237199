package openapi_test

import (
	"bytes"
	goscanner "go/scanner"
	"image"
	"slices"
	"testing"
	textscanner "text/scanner"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

type (
	Point       struct{ X int }
	Page[T any] struct{ Rows T }
	Tree        map[string]Tree
	Both        struct {
		engine.Input
		Name  string `json:"name"`
		Admin bool
	}
)

func TestNames_LegalAndDistinctInAnyOrder(t *testing.T) {
	type Größe struct{ Local bool }
	type route struct {
		path    string
		handler any
	}
	routes := []route{
		{"/a", returning[Point]}, {"/b", returning[image.Point]}, {"/c", returning[Page[[]image.Point]]}, {"/d", returning[Page[map[string]*Point]]},
		{"/e", returning[goscanner.Scanner]}, {"/f", returning[struct{ S textscanner.Position }]}, {"/g", returning[Tree]},
		{"/h", func(in Both) Both { return in }}, {"/i", returning[Größe]},
	}
	var texts [2][]byte
	for i := range texts {
		app := engine.New()
		for _, r := range routes {
			app.Post(r.path, r.handler)
		}
		texts[i], _ = openapi.Document(app)
		slices.Reverse(routes)
	}
	if !bytes.Equal(texts[0], texts[1]) {
		t.Error("the order of the routes changes the document")
	}
	schemas := parse(t, string(texts[0])).at("components schemas")
	schemas.has("flight.Problem openapi_test.Point image.Point openapi_test.Page_List_image.Point openapi_test.Page_Map_string_Ptr_openapi_test.Point " +
		"scanner.Scanner scanner.Position openapi_test.Tree openapi_test.Both openapi_test.Both-Input openapi_test.Gru00F6u00DFe")
	schemas.at("openapi_test.Both properties").has("name Admin")
	schemas.at("openapi_test.Both-Input properties").has("name")
}

func TestNames_LocalTypesAreNumbered(t *testing.T) {
	app := engine.New()
	app.Get("/a", returning[Point])
	type Point struct{ Y int }
	app.Get("/b", returning[Point])
	const name = "github.com.flight.flight.engine.openapi_test.Point"
	schemas := describe(t, app).at("components schemas")
	schemas.at(name + " properties").has("X")
	schemas.at(name + "-2 properties").has("Y")
}

type (
	Loop  []struct{ Next Loop }
	Outer struct{ Inner struct{ *Outer } }
)

func TestComponents_RecursionWithoutANamedStruct(t *testing.T) {
	app := engine.New()
	app.Get("/a", returning[Loop])
	app.Get("/b", returning[Outer])
	schemas := describe(t, app).at("components schemas")
	schemas.at("openapi_test.Loop type").is(`'array'`)
	schemas.at("openapi_test.Outer properties").has("Inner")
}
