package exchange_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/flight/flight"
)

func outOfStock() *flight.HTTPError {
	return &flight.HTTPError{Status: 404, Type: "/problems/stock", Extra: map[string]any{"sku": "a1", "left": 0}}
}

func TestProblem_TypeAndExtraSurviveEveryWay(t *testing.T) {
	const want = `{"type":"/problems/stock","title":"Not Found","status":404,"left":0,"sku":"a1"}`
	for name, err := range map[string]error{
		"returned": outOfStock(), "wrapped": fmt.Errorf("ordering: %w", outOfStock()),
		"kept": flight.NoRollback(outOfStock()), "mapped": errPlanned, "mapped and kept": flight.NoRollback(errPlanned),
	} {
		for _, middleware := range [][]any{nil, {wrapping}, {timeLimit}} {
			app, _ := newApp()
			app.MapError(func(error) error { return outOfStock() })
			app.OnError(func(_ *flight.Context, err error) {
				public := flight.PublicError(err)
				equal(t, name+": in OnError", fmt.Sprint(public.Type, public.Extra), "/problems/stockmap[left:0 sku:a1]")
				clear(public.Extra) // This is a copy, so the default body is not affected.
			})
			app.Get("/", func() error { return err }).Use(middleware...)
			equal(t, name, record(t, app, "GET /", "").Body.String(), want)
		}
	}
}

func failingWith(err error) (*flight.Engine, *logRecorder) {
	app, log := newApp()
	app.Get("/", func() error { return err })
	return app, log
}

func TestProblem_ExtraCannotReplaceAStandardMember(t *testing.T) {
	extra := map[string]any{"type": 1, "title": 1, "status": 1, "Status": 1, "detail": 1, "errors": 1, "instance": "/orders/7"}
	app, _ := failingWith(&flight.HTTPError{Status: 404, Extra: extra})
	equal(t, "body", record(t, app, "GET /", "").Body.String(), `{"type":"about:blank","title":"Not Found","status":404,"instance":"/orders/7"}`)
}

type panickingValue struct{}

func (panickingValue) MarshalJSON() ([]byte, error) { panic(errPlanned) }

func TestProblem_ExtraThatCannotBeEncodedIsLoggedAndLeftOut(t *testing.T) {
	cycle := map[string]any{}
	cycle["again"] = cycle
	for _, bad := range []any{math.NaN(), make(chan int), panickingValue{}, cycle} {
		app, log := failingWith(&flight.HTTPError{Status: 409, Extra: map[string]any{"bad": bad, "good": true}})
		equal(t, "body", record(t, app, "GET /", "").Body.String(), `{"type":"about:blank","title":"Conflict","status":409,"good":true}`)
		equal(t, "errors logged", len(log.where(isError)), 1)
	}
}

func TestProblem_PageEscapesTypeAndExtra(t *testing.T) {
	app, _ := failingWith(&flight.HTTPError{Status: 409, Type: "<i>kind", Extra: map[string]any{"<i>name": "<i>text", "list": []string{"<i>"}}})
	page := record(t, app, "GET /", "", "Accept", "text/html").Body.String()
	for _, want := range []string{"&lt;i&gt;kind", "&lt;i&gt;name", "&lt;i&gt;text"} {
		equal(t, "has "+want, strings.Contains(page, want), true)
	}
	equal(t, "has markup", strings.Contains(page, "<i>"), false)
}

func TestPublicError_HidesTypeAndExtraOfAnInvalidStatus(t *testing.T) {
	public := flight.PublicError(errors.Join(&flight.HTTPError{Status: 200, Type: "a", Extra: map[string]any{"a": 1}}))
	equal(t, "public", fmt.Sprint(public.Status, public.Type, public.Extra), "500map[]")
}

func TestPublicError_CanBeSentAsItIs(t *testing.T) {
	app, _ := newApp()
	app.Get("/json", func(c *flight.Context) error { return c.JSON(200, flight.PublicError(flight.Error(404, "no"))) })
	app.Get("/xml", func(c *flight.Context) error { return c.XML(200, flight.PublicError(outOfStock())) })
	equal(t, "JSON", strings.TrimSpace(record(t, app, "GET /json", "").Body.String()), `{"Status":404,"Message":"no","Fields":null,"Cause":null}`)
	equal(t, "XML has the type", strings.Contains(record(t, app, "GET /xml", "").Body.String(), "<Type>/problems/stock</Type>"), true)
}
