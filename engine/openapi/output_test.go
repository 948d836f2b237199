package openapi_test

import (
	"encoding/json"
	"html/template"
	"io"
	"iter"
	"net/netip"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/stream"
)

func TestResult_MatchesEncodingJSON(t *testing.T) {
	type Extra struct{ Note string }
	app := engine.New()
	app.Get("/", returning[struct {
		*Extra
		Pointer *bool
		List    []bool
		Some    []bool    `json:",omitempty"`
		Time    time.Time `json:",omitempty"`
		Zero    time.Time `json:",omitzero"`
		Quoted  *int      `json:",string"`
		Skipped int       `json:"-"`
		Bytes   []byte
		Text    netip.Addr
		Raw     json.RawMessage
		Number  json.Number
	}])
	describe(t, app).at("paths / get responses 200 content application/json schema").is(`{'type':'object','properties':{
		'Note':{'type':'string'}, 'Pointer':{'type':['boolean','null']}, 'List':{'type':['array','null'],'items':{'type':'boolean'}},
		'Some':{'type':'array','items':{'type':'boolean'}}, 'Time':{'type':'string','format':'date-time'}, 'Zero':{'type':'string','format':'date-time'},
		'Quoted':{'type':['string','null'],'pattern':'^-?[0-9]+$'}, 'Bytes':{'type':['string','null'],'contentEncoding':'base64'},
		'Text':{'type':'string'}, 'Raw':{}, 'Number':{'type':'number'}},
		'required':['Pointer','List','Time','Quoted','Bytes','Text','Raw','Number']}`)
}

func TestResult_TypeChoosesTheMediaType(t *testing.T) {
	for want, handler := range map[string]any{
		"text/plain": returning[string], "text/html": returning[template.HTML], "application/octet-stream": returning[io.Reader], "*/*": returning[any],
		"application/json application/x-ndjson": returning[iter.Seq[int]], "text/event-stream": func(*stream.SSE) {}, "": nothing,
	} {
		app := engine.New()
		app.Get("/", handler)
		describe(t, app).at("paths / get responses 200 content").has(want)
	}
}

func TestErrors_OnlyPossibleStatuses(t *testing.T) {
	type Checked struct {
		engine.Input
		Name string `json:"name" validate:"required"`
	}
	app := engine.New()
	app.Post("/a", func(Checked) {}).Status(201).Errors(409)
	app.Delete("/a", returning[int]).Status(204)
	app.Redirect("GET /old/@x", "/a", 308)
	app.Group("/own", func(r *engine.Router) {
		r.OnError(func(*engine.Context, error) {})
		r.Get("/", nothing)
	})
	paths := describe(t, app, openapi.Options{ErrorBody: struct{ Why string }{}}).at("paths")
	paths.at("/a post responses").has("201 400 409 413 415 422 default")
	paths.at("/a post responses 409 content").has("application/problem+json")
	paths.at("/a delete responses 204").is(`{'description':'No Content'}`)
	paths.at("/old/{x} get responses").has("308 default")
	paths.at("/old/{x} get responses 308 headers").has("Location")
	paths.at("/own get responses default content application/json schema properties").has("Why")
}
