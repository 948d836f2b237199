package openapi_test

import (
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

type tagged struct {
	Tags []string `json:"tags" openapi:"notnull"`
	Note *string  `json:"note" openapi:"notnull"`
	At   string   `json:"at" openapi:"format=date-time"`
}

func TestTags_AddToTheType(t *testing.T) {
	app := engine.New()
	app.Get("/", returning[tagged])
	describe(t, app).at("components schemas openapi_test.tagged properties").
		is(`{'tags':{'type':'array','items':{'type':'string'}},'note':{'type':'string'},'at':{'type':'string','format':'date-time'}}`)
}

func TestErrors_StatusesFollowOnError(t *testing.T) {
	app := engine.New()
	app.Get("/plain/@id", func(int) {})
	own := app.Group("/own", nil)
	own.OnError(func(*engine.Context, error) {})
	own.Get("/@id", func(int) {})
	paths := describe(t, app, openapi.Options{ErrorStatuses: map[int]int{400: 422}}).at("paths")
	paths.at("/plain/{id} get responses").has("200 400 default")
	paths.at("/own/{id} get responses").has("200 422 default")
}

func TestTags_MistakesFailCheckAndUpdate(t *testing.T) {
	app := engine.New()
	openapi.Serve(app)
	app.Get("/", returning[struct {
		At string `openapi:"fromat=date"`
	}])
	if err := app.Check(); err == nil || !strings.Contains(err.Error(), "tags_test.go:") || !strings.Contains(err.Error(), "fromat") {
		t.Errorf("Check returns %v", err)
	}

	app = engine.New()
	openapi.Serve(app)
	if err := app.Build(); err != nil {
		t.Fatal(err)
	}
	if err := app.Update(func(r *engine.Router) { r.Get("/x", nothing).Security("none") }); err == nil || len(app.Routes()) != 2 {
		t.Errorf("Update returns %v, and leaves %d routes", err, len(app.Routes()))
	}
}
