package main

import (
	"path"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
)

// linkChecker finds links to a target that nothing declares, and links that lack a value.
type linkChecker struct {
	*program
	aliases []alias
	// scopes are the alias prefixes under which some route may look for a target.
	scopes  []name
	filters []*call
}

func (p *program) checkLinks(calls []*call) {
	l := linkChecker{p, p.aliases(), []name{{}}, named(p.calls, "URLFilter")}
	for _, n := range p.nodes {
		for _, scope := range p.aliasPrefixes(n) {
			if !slices.Contains(l.scopes, scope) {
				l.scopes = append(l.scopes, scope)
			}
		}
	}
	mayRetarget := slices.ContainsFunc(l.filters, func(c *call) bool { return !c.arg(0).KeepsTarget })
	for _, c := range calls {
		switch to := c.arg(1); {
		case c.isLink() && !mayRetarget:
			l.checkLink(c, c.arg(0))
		case c.is("Router", "Redirect") && !strings.HasPrefix(to.Text, "/") && !strings.Contains(to.Text, "://"):
			l.checkLink(c, to)
		}
	}
}

func (l linkChecker) checkLink(c *call, target value) {
	if target.Text == "" || l.mayBeAction(target.Text) {
		return
	}
	switch found := l.find(c, target.Text); {
	case len(found) == 0:
		l.report(c, target.At, diag.Errorf("no route has the alias %q.", target.Text).Fix("%s", l.advice(c, target.Text)))
	case c.Name != "Redirect" && len(l.filters) == 0: // a filter may add values
		l.checkValues(c, found)
	}
}

// scopesOf returns only the top for a link from no route, or one that starts with a slash.
func (l linkChecker) scopesOf(c *call, target string) []name {
	if c.Type == "Engine" || strings.HasPrefix(target, "/") {
		return []name{{}}
	}
	return l.scopes
}

func (l linkChecker) find(c *call, target string) []alias {
	scopes, target := l.scopesOf(c, target), strings.TrimPrefix(target, "/")
	return slices.DeleteFunc(slices.Clone(l.aliases), func(a alias) bool {
		return !slices.ContainsFunc(scopes, func(scope name) bool { return a.mayBe(scope.then(name{text: target})) })
	})
}

func (l linkChecker) advice(c *call, target string) string {
	var known []string
	for _, a := range l.aliases {
		for _, scope := range l.scopesOf(c, target) {
			if !a.isOpen {
				known = append(known, strings.TrimPrefix(a.text, scope.text))
			}
		}
	}
	return diag.Suggest(target, known, "Give a route that name with Alias, or correct the target.")
}

// mayBeAction goes by the last two words alone, since what comes before depends on the current route.
func (l linkChecker) mayBeAction(target string) bool {
	var controllers, actions []value
	for _, c := range named(l.calls, "Controller") {
		controllers = append(controllers, c.arg(0))
	}
	for _, c := range named(l.calls, "Actions") {
		actions = append(actions, c.Args...)
	}
	isAmong := func(word string, declared []value) bool {
		return slices.ContainsFunc(declared, func(v value) bool { return !v.IsText || path.Base(links.ActionName(v.Text)) == word })
	}
	before, last := path.Split(links.ActionName(strings.TrimPrefix(target, "/")))
	return isAmong(last, controllers) || isAmong(last, actions) && (before == "" || isAmong(path.Base(before), controllers))
}

// checkValues reports a link only if every route that it may mean lacks a value.
func (l linkChecker) checkValues(c *call, found []alias) {
	given, ok := l.givenTo(c)
	if !ok || slices.ContainsFunc(found, func(a alias) bool { return l.missing(a.route, given) == "" }) {
		return
	}
	r, target := found[0].route, c.arg(0)
	l.report(c, target.At, diag.Errorf("the link to %q (%s) lacks a value for @%s.", target.Text, r.pattern, l.missing(r, given)).
		Fix("Add %q to its flight.Params.", l.missing(r, given)))
}

// givenTo names the values that a link may have, with those that it carries over from a request.
func (l linkChecker) givenTo(c *call) (names []string, ok bool) {
	if c.Type == "Context" {
		_, names, ok = l.requestOf(c)
		if !ok || l.isMountable(c) {
			return nil, false
		}
	}
	for _, params := range c.Args[1:] {
		if !params.HasKeys {
			return nil, false
		}
		names = append(names, params.Keys...)
	}
	return names, true
}

// missing returns a parameter that a route is sure to require and that is not given, or "".
func (l linkChecker) missing(r *route, given []string) string {
	if r == nil || r.pattern == nil {
		return ""
	}
	defaults, ok := l.defaultsOf(r)
	if !ok {
		return ""
	}
	if r.handler == nil { // It may be a convention, which fills these in.
		defaults = append(defaults, "controller", "action")
	}
	for _, param := range r.pattern.Required() {
		if !slices.Contains(given, param) && !slices.Contains(defaults, param) && !l.mayBeEmpty(r, param) {
			return param
		}
	}
	return ""
}

// mayBeEmpty reports whether a parameter may be a named wildcard that takes no segment.
func (l linkChecker) mayBeEmpty(r *route, param string) bool {
	return r.pattern.Constraint(param) == ".*" || slices.ContainsFunc(l.possibleOptions(r, "Where"), func(c *call) bool {
		return nameOf(c.arg(1)).mayBe(name{text: ".*"})
	})
}
