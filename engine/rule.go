package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/scalar"
	"github.com/flight/flight/net"
)

// Rule decides in code which paths belong to a route. Paths are decoded, lie below the group's
// prefix, and have no slash at either end. Both methods must be safe for concurrent use.
type Rule interface {
	// Parse gives the parameters of a request that the rule takes, and nil for any other.
	// The parameters of the host and of the prefix are the request's path values.
	Parse(r *http.Request, path string) (params map[string]string, err error)
	// Build gives the path for some parameters, or an error if it has none. Those that Parse
	// does not give back from that path become the query.
	Build(ctx context.Context, params map[string]string) (path string, err error)
}

// Rule connects a custom rule to a handler, in its place in the order of routes. The rule is a
// [Rule], a constructor of one, or a reference from Of. It is asked before any middleware runs.
func (r *Router) Rule(rule, handler any) *Route {
	route := r.Route("/*", handler)
	route.rule = &receiver{value: rule, source: route.source}
	return route
}

func (c *compiler) planRule(rule *receiver) error {
	if isNil(rule.value) {
		return diag.Errorf("the rule is nil.").Fix("Give a value with Parse and Build methods.")
	}
	if err := rule.adopt(c.engine.services); err != nil {
		return err
	}
	if t := rule.service.Type(); !t.Implements(reflect.TypeFor[Rule]()) {
		return diag.Errorf("a %s is no flight.Rule.", t).Fix("Give it Parse and Build methods.")
	}
	if rule.service.PerRequest() {
		return diag.Errorf("the rule needs a scoped service, but also builds URLs outside requests.").Fix("Let it use singletons only.")
	}
	return c.site(nil).need(rule.service)
}

func (end *endpoint) ruleValue() (Rule, error) {
	value, err := end.rule.Get(nil, nil)
	if err != nil {
		return nil, err
	}
	return value.Interface().(Rule), nil
}

// parseByRule gives nil if the rule declines the request.
func (end *endpoint) parseByRule(r *http.Request, m *net.Match) (params map[string]string, err error) {
	rule, err := end.ruleValue()
	if err == nil && m.Rest().RawPath == "" { // the rule could not tell %2F from a slash
		for _, name := range slices.Concat(end.pattern.Params(), end.pattern.HostParams()) {
			r.SetPathValue(name, m.Param(name))
		}
		params, err = rule.Parse(r, strings.Trim(m.Splat(), "/"))
	}
	return params, err
}

// consultRules moves a search past the rules that decline the request.
func (c *Context) consultRules(outcome net.Outcome) (net.Outcome, error) {
	for c.ruleParams = nil; outcome == net.Found; outcome = c.program.table.Skip(&c.match) {
		end := c.program.endpoints[c.match.Route()]
		if end.rule == nil {
			break
		}
		var err error
		if c.ruleParams, err = end.parseByRule(c.request, &c.match); err != nil || c.ruleParams != nil {
			c.use() // so that the parameters are forgotten at the request's end
			return outcome, err
		}
	}
	return outcome, nil
}

// ruleURL asks the rule for a path, and has it parse that again: a link must come back.
func (p *program) ruleURL(ctx context.Context, end *endpoint, params Params, from net.Origin) (*url.URL, error) {
	rule, err := end.ruleValue()
	if err != nil {
		return nil, err
	}
	texts := singleTexts(params)
	path, err := rule.Build(ctx, texts)
	if err != nil {
		return nil, err
	}
	params = maps.Clone(params) // the caller reads its own again
	params[splat] = strings.Trim(path, "/")
	link, err := p.table.URL(end.index, params, from)
	if err != nil {
		return nil, err
	}
	probe := &http.Request{Method: http.MethodGet, URL: link, Host: cmp.Or(link.Host, from.Host), Header: http.Header{}}
	parsed, err := p.parseOwnLink(end, probe.WithContext(ctx), from)
	if err != nil || parsed == nil {
		return nil, errors.Join(fmt.Errorf("the rule does not take its own path %q", path), err)
	}
	for name, value := range parsed {
		if given, ok := texts[name]; ok && given != value {
			return nil, fmt.Errorf("the path %q would give %s back as %q, not %q", path, name, value, given)
		}
		if !end.pattern.Has(name) {
			delete(params, name)
		}
	}
	return p.table.URL(end.index, params, from)
}

// parseOwnLink is given a request that is known to reach the rule, past routes that may decline it.
func (p *program) parseOwnLink(end *endpoint, r *http.Request, from net.Origin) (map[string]string, error) {
	var m net.Match
	m.From(net.Origin{Scheme: cmp.Or(r.URL.Scheme, from.Scheme), Host: r.Host})
	for outcome := p.table.Find(&m, r.Method, r.URL); outcome == net.Found; outcome = p.table.Skip(&m) {
		if m.Route() == end.index {
			return end.parseByRule(r, &m)
		}
	}
	return nil, nil
}

// singleTexts leaves out lists, and values without a form as text, which building the URL reports.
func singleTexts(params Params) map[string]string {
	texts := map[string]string{}
	for name, value := range params {
		if formatted, isList, _ := scalar.Format(value); !isList && len(formatted) == 1 {
			texts[name] = formatted[0]
		}
	}
	return texts
}
