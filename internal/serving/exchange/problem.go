package exchange

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/output/problem"
	"github.com/flight/flight/net"
)

var notFoundJSON = problem.New(http.StatusNotFound, "").JSON()

// writeProblem writes the default body of an error.
func (x *Exchange) writeProblem(failure Failure, err error) {
	contentType, body := problemType, notFoundJSON
	switch {
	case prefersHTML(x.request):
		x.vary("Accept") // A cache must never serve the page to a program. The reverse does no harm.
		contentType, body = htmlType, x.problemOf(failure, err).HTML()
		httpheader.NotePage(x.response.Header(), body)
	case failure.Status != http.StatusNotFound || !failure.isBare() || x.program.Debug:
		body = x.problemOf(failure, err).JSON()
	}
	_ = x.writeBytes(contentType, body) // A failure means that the client has disconnected.
}

// WriteProblem answers with the default body of a status, where there is no program.
func WriteProblem(w http.ResponseWriter, status int) {
	w.Header()["Content-Type"] = problemType
	w.WriteHeader(status)
	_, _ = w.Write(problem.New(status, "").JSON()) // A failure means that the client has disconnected.
}

// usualAccepts are what curl, fetch, most API clients and axios send. None of them prefers HTML.
var usualAccepts = []string{"*/*", "application/json", "application/json, text/plain, */*"}

// prefersHTML reports whether the client rates HTML above JSON.
func prefersHTML(r *http.Request) bool {
	accept := r.Header["Accept"]
	if len(accept) == 0 || len(accept) == 1 && slices.Contains(usualAccepts, accept[0]) {
		return false
	}
	return net.Negotiate(accept, "application/problem+json", "application/json", "text/html") == "text/html"
}

func (x *Exchange) problemOf(failure Failure, err error) problem.Details {
	details := problem.New(failure.Status, failure.Message)
	details.Type = cmp.Or(failure.Type, details.Type)
	details.Errors = failure.Fields
	if x.program.Debug {
		x.addDebugDetails(&details, failure, err)
	}
	if leftOut := details.AddExtra(failure.Extra); leftOut != nil {
		x.logError(leftOut, "a part of an error's Extra cannot be encoded, and was left out")
	}
	return details
}

// addDebugDetails adds what only a developer may see: similar routes for a 404, or the cause and stack of a server
// error.
func (x *Exchange) addDebugDetails(details *problem.Details, failure Failure, err error) {
	p, r := x.program, x.request
	switch _, public := p.API.FailureIn(err); {
	case public == p.errNotFound && x.endpoint.Route == nil: //nolint:errorlint // middleware may have put its own around it
		for _, near := range p.Table.Near(r.Method, r.URL, x.Client().Origin) {
			route := p.Endpoints[near.Route].Route
			details.Near = append(details.Near, problem.NearRoute{Route: route.Label, Source: route.Info.Source, Reason: near.Reason})
		}
		details.Detail = fmt.Sprintf("no route fits %s %s", r.Method, r.URL.EscapedPath())
	case failure.Status >= http.StatusInternalServerError && failure.Cause != nil:
		details.Detail = fmt.Sprint(err)
		if panicked, ok := errors.AsType[*diag.Panic](err); ok {
			details.Stack = panicked.Stack
		}
	default:
		return
	}
	details.Sections = []problem.Section{{Title: "Route", Rows: x.routeRows()}, {Title: "Request", Rows: requestRows(r)}}
}

func (x *Exchange) routeRows() []problem.Row {
	route := x.endpoint.Route
	if route == nil {
		return nil
	}
	rows := []problem.Row{
		{Name: "Pattern", Value: route.Label}, {Name: "Alias", Value: route.Info.Alias}, {Name: "Handler", Value: route.Info.Handler},
		{Name: "Middleware", Value: strings.Join(route.Info.Middleware, ", ")}, {Name: "Source", Value: route.Info.Source},
	}
	for _, name := range route.Pattern.Names() {
		rows = append(rows, problem.Row{Name: "@" + name, Value: x.Param(name)})
	}
	return slices.DeleteFunc(rows, func(row problem.Row) bool { return row.Value == "" })
}

// secretHeader matches the headers whose values the debug page hides, in case it is shared as a screenshot.
var secretHeader = regexp.MustCompile(`(?i)auth|cookie|token|key|secret|password`)

func requestRows(r *http.Request) []problem.Row {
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
