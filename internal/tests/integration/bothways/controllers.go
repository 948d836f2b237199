package bothways

import (
	"fmt"
	"net/http"

	"github.com/flight/flight"
)

type listing struct{ trace *trace }

func (l *listing) Index() []article {
	l.trace.called("Index")
	return []article{{1}}
}

// articles has a promoted method and one of its own.
type articles struct{ listing }

func newArticles(t *trace, _ *http.Request) *articles {
	t.called("newArticles")
	return &articles{listing{t}}
}

func (a *articles) Show(id int) article {
	a.trace.called("Show")
	return article{id}
}

// notes is a controller that is no pointer.
type notes struct{ trace *trace }

func (n notes) Show(id int) string {
	n.trace.called("Show")
	return fmt.Sprint("note ", id)
}

type (
	shower    interface{ Show(id int) string }
	bound     interface{ Show(id int) string }
	nilShower interface{ Show(id int) string }
)

func newNotes(t *trace) notes {
	t.called("newNotes")
	return notes{t}
}

func declareControllers(app *flight.Engine, t *trace) {
	app.ProvideScoped(func(t *trace) shower { return newNotes(t) }, func() nilShower { return nil })
	app.Resource("/articles", newArticles)
	app.Resource("/notes", notes{t})
	app.Resource("/showers", flight.Of[shower]())
	app.Resource("/bounds", flight.As[bound](newNotes))
	app.Resource("/nils", flight.Of[nilShower]())
	app.Get("/expression/@id", (*articles).Show)
	app.Get("/interface-expression/@id", shower.Show)
	app.Get("/method-value/@id", notes{t}.Show)
}

func declareActions(app *flight.Engine, _ *trace) {
	app.Controller("post", newArticles).Actions("Index", "Show")
	app.Get("/p/@id", "post/show")
	app.Fallbacks()
}

type gate struct{ trace *trace }

func (g *gate) Before(r *http.Request) (bool, error) {
	g.trace.called("Before")
	return !r.URL.Query().Has("closed"), behave(r.URL.Query().Get("before"))
}

func (g *gate) After(c *flight.Context, r *http.Request) *flight.HTTPError {
	g.trace.called("After")
	if r.URL.Query().Has("late") {
		return flight.Error(http.StatusConflict, "too late")
	}
	c.Header().Set("X-After", "ran")
	return nil
}

func declareHooks(app *flight.Engine, _ *trace) {
	app.Provide(func(t *trace) *gate { return &gate{t} })
	app.Bootstrap(func(t *trace) { t.called("Bootstrap") })
	app.BeforeRequest(func(t *trace) { t.called("BeforeRequest") })
	app.AfterRequest(func(t *trace) { t.called("AfterRequest") })
	app.BeforeAction(func(t *trace) { t.called("BeforeAction") })
	app.AfterAction(func(_ *flight.Context, result any) (any, error) { return fmt.Sprintf("filtered %T", result), nil })
	app.Use(flight.Of[*gate](), func(t *trace, r *http.Request) bool {
		t.called("middleware")
		return !r.URL.Query().Has("refused")
	})
	app.Get("/any/@kind", anyResult)
	app.NotFound(func(t *trace) error {
		t.called("NotFound")
		return flight.Error(http.StatusNotFound, "nothing here")
	})
}
