package links

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/net"
)

// Rule has the methods of engine.Rule, which documents them.
type Rule interface {
	Parse(r *http.Request, path string) (params map[string]string, err error)
	Build(ctx context.Context, params map[string]string) (path string, err error)
}

func (r *Route) rule() (Rule, error) {
	value, err := r.Rule.Get(nil, nil)
	if err != nil {
		return nil, err
	}
	return value.Interface().(Rule), nil
}

// AskRule returns the parameters that the route's rule finds in a request, or nil if it declines.
func (r *Route) AskRule(request *http.Request, m *net.Match) (params map[string]string, err error) {
	rule, err := r.rule()
	if err == nil && m.Rest().RawPath == "" { // A path with %2F is declined: the rule could not tell it from a slash.
		for _, name := range slices.Concat(r.Pattern.Params(), r.Pattern.HostParams()) {
			request.SetPathValue(name, m.Param(name))
		}
		params, err = rule.Parse(request, strings.Trim(m.Splat(), "/"))
	}
	return params, err
}

// linkByRule builds a link with the route's custom rule. It has the rule parse its own path again, and fails
// unless that returns the same values. Values that the path does not carry go into the query.
func (ix *Index) linkByRule(ctx context.Context, to *Route, params net.Params, from net.Origin) (*url.URL, error) {
	rule, err := to.rule()
	if err != nil {
		return nil, err
	}
	texts := singleTexts(params)
	path, err := rule.Build(ctx, texts)
	if err != nil {
		return nil, err
	}
	params = maps.Clone(params) // The caller still needs the original.
	params[Wildcard] = strings.Trim(path, "/")
	link, err := ix.Table.URL(to.Index, params, from)
	if err != nil {
		return nil, err
	}
	parsed, err := ix.parseOwnLink(ctx, to, link, from)
	if err != nil || parsed == nil {
		return nil, errors.Join(fmt.Errorf("the rule does not take its own path %q", path), err)
	}
	for name, value := range parsed {
		if given, ok := texts[name]; ok && given != value {
			return nil, fmt.Errorf("the path %q would give %s back as %q, not %q", path, name, value, given)
		}
		if !to.Pattern.Has(name) {
			delete(params, name)
		}
	}
	return ix.Table.URL(to.Index, params, from)
}

// parseOwnLink returns what the route's rule parses from a link. It skips earlier routes that also match, which
// LinkTo checks afterwards.
func (ix *Index) parseOwnLink(ctx context.Context, to *Route, link *url.URL, from net.Origin) (map[string]string, error) {
	probe, m := probeFor(ctx, http.MethodGet, link, from)
	for outcome := ix.Table.Find(m, probe.Method, link); outcome == net.Found; outcome = ix.Table.Skip(m) {
		if m.Route() == to.Index {
			return to.AskRule(probe, m)
		}
	}
	return nil, nil
}

// singleTexts returns the params as text. It leaves out lists, and values that cannot be formatted, which
// Table.URL reports later.
func singleTexts(params net.Params) map[string]string {
	texts := map[string]string{}
	for name, value := range params {
		if formatted, isList, _ := scalar.Format(value); !isList && len(formatted) == 1 {
			texts[name] = formatted[0]
		}
	}
	return texts
}
