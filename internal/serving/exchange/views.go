package exchange

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/view"
)

// Views are the templates of some routes.
type Views struct {
	Load   func() (*view.Set, error)
	Layout string
	// LayoutIsDefault says that the layout is used only if there is one of that name.
	LayoutIsDefault bool
	Values          map[string]*inject.Plan[*Exchange]
}

func (x *Exchange) views() *Views {
	if views := x.endpoint.Views; views != nil {
		return views
	}
	return x.program.Views
}

// Render answers with a view.
func (x *Exchange) Render(status int, name string, data any) error {
	views := x.views()
	if views == nil {
		return x.trackError(errors.New("c.Render has no views: call app.Views"))
	}
	set, err := views.Load()
	if err != nil {
		return x.trackError(err)
	}
	layout := views.Layout
	if views.LayoutIsDefault && !set.HasLayout(layout) {
		layout = ""
	}
	link := func(target string, params map[string]any) (string, error) { return x.URL(target, params) }
	return x.trackError(set.Render(&valueWriter{x.response, status, htmlType}, name, layout, data, link, (*viewValues)(x)))
}

// viewValues is an Exchange as a view sees it.
type viewValues Exchange

func (v *viewValues) ViewValue(name string) (value reflect.Value, err error) {
	x := (*Exchange)(v)
	plan := x.views().Values[name]
	if plan == nil {
		return value, fmt.Errorf("a view uses the value %q, which only another group has: call ViewValue on a group around this route", name)
	}
	err = diag.Catch(func() (err error) { // A template would recover a panic too, but lose its stack.
		value, err = x.call(plan, nil)
		return err
	})
	return value, err
}

// WithViews wraps an OnError function, so that it renders with views if the request's endpoint has none.
func WithViews(views *Views, onError func(*Exchange, error)) func(*Exchange, error) {
	return func(x *Exchange, err error) {
		if own := x.endpoint; own.Views == nil {
			copied := *own
			copied.Views, x.endpoint = views, &copied
			defer func() { x.endpoint = own }()
		}
		onError(x, err)
	}
}
