package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/scalar"
)

// settings are the options that both a group and a route can have. A nil one is not set.
type settings struct {
	middleware   []*middleware
	beforeAction []*middleware
	afterAction  []resultFilter
	constraints  []*paramSetting
	defaults     []*paramSetting
	bodyLimit    *declared[int64]
	timeout      *declared[time.Duration]
	look

	host, scheme, suffix *declared[string]
	extensions           *declared[[]string]
	hidden               *declared[bool]
	security             *declared[[]string]
	underscored          *declared[bool]
	persistent           []*paramSetting
}

// paramSetting is one call of Where, Default or Persist.
type paramSetting struct {
	call, name, value string
	source            diag.Source
}

// key is the same for a setting and for its copy under a nested resource's name.
func (s *paramSetting) key() paramSetting {
	if s.call == "Persist" {
		return *s
	}
	return paramSetting{call: s.call, value: s.value, source: s.source}
}

func (s *settings) use(r *registration, values []any) {
	s.middleware = append(s.middleware, newMiddleware(r.change(), values)...)
}

func (s *settings) constrain(r *registration, name, regex string) {
	s.constraints = append(s.constraints, &paramSetting{"Where", name, regex, r.change()})
}

func (s *settings) setDefault(r *registration, name string, value any) {
	setting := &paramSetting{call: "Default", name: name, source: r.change()}
	texts, isList, err := scalar.Format(value)
	if err != nil || isList {
		r.mistake(diag.Errorf("the default of @%s is a %T.", name, value).Fix("Give a string, a number, a bool or a text marshaler.").At(setting.source))
		return
	}
	if len(texts) > 0 {
		setting.value = texts[0]
	}
	s.defaults = append(s.defaults, setting)
}

func (s *settings) persist(r *registration, names []string) {
	source := r.change()
	for _, name := range names {
		s.persistent = append(s.persistent, &paramSetting{call: "Persist", name: name, source: source})
	}
}

// guards gives only the settings that can refuse a request, or change its answer.
func (s settings) guards() settings {
	return settings{middleware: s.middleware, beforeAction: s.beforeAction, afterAction: s.afterAction}
}

func (s settings) allGuards() []*middleware { return slices.Concat(s.middleware, s.beforeAction) }

// valueOf gives the zero value for a setting that is not set.
func valueOf[T any](setting *declared[T]) (value T) {
	if setting != nil {
		value = setting.value
	}
	return value
}

// inside gives the settings of something that stands inside s: lists grow, and the rest is replaced.
func (s settings) inside(inner settings) settings {
	return settings{
		middleware:   slices.Concat(s.middleware, inner.middleware),
		beforeAction: slices.Concat(s.beforeAction, inner.beforeAction),
		afterAction:  slices.Concat(s.afterAction, inner.afterAction),
		constraints:  slices.Concat(s.constraints, inner.constraints),
		defaults:     slices.Concat(s.defaults, inner.defaults),
		bodyLimit:    cmp.Or(inner.bodyLimit, s.bodyLimit),
		timeout:      cmp.Or(inner.timeout, s.timeout),
		look:         look{cmp.Or(inner.views, s.views), cmp.Or(inner.layout, s.layout)},
		host:         cmp.Or(inner.host, s.host),
		scheme:       cmp.Or(inner.scheme, s.scheme),
		suffix:       cmp.Or(inner.suffix, s.suffix),
		extensions:   cmp.Or(inner.extensions, s.extensions),
		hidden:       cmp.Or(inner.hidden, s.hidden),
		security:     cmp.Or(inner.security, s.security),
		underscored:  cmp.Or(inner.underscored, s.underscored),
		persistent:   slices.Concat(s.persistent, inner.persistent),
	}
}

// inherited gives the settings that a router's routes get. The engine's middleware is left out: it wraps dispatch as a whole.
func (r *Router) inherited() settings {
	if r.parent == nil {
		own := r.settings
		own.middleware = nil
		return own
	}
	outer := r.parent.inherited()
	if r.nestedIn != nil {
		outer.constraints = r.nestedIn.renameMember(outer.constraints)
	}
	return outer.inside(r.settings)
}
