package engine

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/problem"
)

// addDebugDetails tells a developer what a client must never see.
func (c *Context) addDebugDetails(details *problem.Details, public *HTTPError, err error) {
	switch {
	case public == errNotFound && c.endpoint.route == nil:
		for _, near := range c.program.table.Near(c.request.Method, c.request.URL, c.origin()) {
			end := c.program.endpoints[near.Route]
			details.Near = append(details.Near, problem.NearRoute{Route: end.label, Source: end.info.Source, Reason: near.Reason})
		}
		details.Detail = fmt.Sprintf("no route fits %s %s", c.request.Method, c.request.URL.EscapedPath())
	case public.Status >= http.StatusInternalServerError && public.Cause != nil:
		details.Detail = fmt.Sprint(err)
		if panicked, ok := errors.AsType[*diag.Panic](err); ok {
			details.Stack = panicked.Stack
		}
	default:
		return
	}
	details.Sections = []problem.Section{{Title: "Route", Rows: c.routeRows()}, {Title: "Request", Rows: c.requestRows()}}
}

func (c *Context) routeRows() []problem.Row {
	end := c.endpoint
	if end.route == nil {
		return nil
	}
	rows := []problem.Row{
		{Name: "Pattern", Value: end.label}, {Name: "Alias", Value: end.info.Alias}, {Name: "Handler", Value: end.info.Handler},
		{Name: "Middleware", Value: strings.Join(end.info.Middleware, ", ")}, {Name: "Source", Value: end.info.Source},
	}
	for _, name := range end.pattern.Names() {
		rows = append(rows, problem.Row{Name: "@" + name, Value: c.Param(name)})
	}
	return slices.DeleteFunc(rows, func(row problem.Row) bool { return row.Value == "" })
}

// secretHeader finds what a screenshot of the page should not give away.
var secretHeader = regexp.MustCompile(`(?i)auth|cookie|token|key|secret|password`)

func (c *Context) requestRows() []problem.Row {
	r := c.request
	rows := []problem.Row{{Name: r.Method, Value: r.URL.RequestURI()}, {Name: "Host", Value: r.Host}}
	for _, name := range slices.Sorted(maps.Keys(r.Header)) {
		value := strings.Join(r.Header[name], ", ")
		if secretHeader.MatchString(name) {
			value = "(hidden)"
		}
		rows = append(rows, problem.Row{Name: name, Value: value})
	}
	return rows
}
