package engine_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/flight/flight/engine"
)

type ledger struct{}

func (ledger) View(id int) int { return id }

func TestFallback_FillsOneArgumentWithOneSegment(t *testing.T) {
	app := newApp()
	app.Controller("ledger", ledger{}).Actions("View")
	app.Fallbacks()
	ask(t, app, "GET /ledger/view/7/page:2").is(200, "7")
}

func TestFallback_WithSameGuardIsKept(t *testing.T) {
	closure := func(allowed bool) func() bool { return func() bool { return allowed } }
	for status, guards := range map[int][2]any{401: {needToken, needToken}, 404: {closure(false), closure(true)}} {
		app := newApp()
		app.Controller("ledger", ledger{}).Actions("View")
		app.Get("/l/@id", "ledger/view").Use(guards[0])
		app.Fallbacks().Use(guards[1])
		ask(t, app, "GET /ledger/view/7").status(status)
	}
}

type shopRule struct{}

func (shopRule) Parse(r *http.Request, path string) (map[string]string, error) {
	return map[string]string{"item": r.PathValue("shop") + ":" + path}, nil
}

func (shopRule) Build(_ context.Context, params map[string]string) (string, error) {
	return params["item"], nil
}

func TestRule_SeesPrefixAndPassesNothingByPosition(t *testing.T) {
	app := newApp()
	app.Group("/@shop", nil).Rule(shopRule{}, func(c *engine.Context) string { return c.Param("item") })
	ask(t, app, "GET /tea/cup").is(200, "tea:cup")

	app = newApp()
	app.Rule(shopRule{}, func(int) {})
	wantError(t, app.Check(), "takes 1 from the path")
}

func newLedger() *ledger { return &ledger{} }

func TestController_ConstructorFailsAtItsOwnLine(t *testing.T) {
	app := newApp()
	app.Controller("ledger", func() (*ledger, error) { return newLedger(), context.Canceled }).Actions("View")
	app.Get("/@id", "ledger/view")
	wantError(t, app.Build(), line(-2))
}
