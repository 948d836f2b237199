package exchange

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/net"
)

// match finds the request's endpoint, and runs it.
func match(x *Exchange) error {
	p, r := x.program, x.request
	switch outcome := p.Table.Find(x.match, r.Method, r.URL); { // No branch shares the match yet.
	case outcome == net.Found && !p.hasRules:
		x.setEndpoint(&p.Endpoints[x.match.Route()])
	case outcome == net.NotFound && p.onlyNotFound:
		x.endpoint = p.notFound
	default:
		if err := x.selectEndpoint(x.completeSearch(outcome, r.Method)); err != nil {
			return err
		}
	}
	if p.entry == nil && x.endpoint.CORS == nil && r.ContentLength == 0 {
		return x.endpoint.Run(x) // This is all that run would do.
	}
	return run(x)
}

// run applies the endpoint's CORS policy and body limit, and runs the endpoint inside the engine's middleware.
func run(x *Exchange) error {
	if x.endpoint.CORS != nil || x.limitedBody != nil {
		x.applyPolicies()
	}
	if x.endpoint.Sniffs {
		x.response.Sniff() // The engine's middleware may answer by itself.
	}
	if entry := x.program.entry; entry != nil {
		return entry(x)
	}
	return RunEndpoint(x)
}

func (x *Exchange) applyPolicies() {
	if x.endpoint.CORS != nil {
		x.applyCORS(x.endpoint.CORS)
	}
	if x.limitedBody != nil {
		x.limitedBody.Limit(x.bodyLimit())
	}
}

// applyCORS sets a policy's headers. It uses the prepared ones, unless there may be a Vary header to add to.
func (x *Exchange) applyCORS(policy *corspolicy.Policy) {
	fields := policy.CachedHeaders(x.request)
	if fields == nil || x.response.IsExposed() {
		policy.ServeHTTP(x.response, x.request)
		return
	}
	for _, field := range fields {
		x.response.SetOwnHeader(field.Name, field.Values)
	}
}

// RunEndpoint refuses a body that is declared too large, and otherwise runs the endpoint. It is called inside the
// engine's middleware, so that the middleware sees the 413 too.
func RunEndpoint(x *Exchange) error {
	if x.request.ContentLength > 0 && x.endpoint.Route != nil && x.request.ContentLength > x.bodyLimit() {
		return x.program.API.Error(tooLarge(x.bodyLimit()))
	}
	return x.endpoint.Run(x)
}

// setEndpoint makes end the request's endpoint, and sets Request.Pattern.
func (x *Exchange) setEndpoint(end *Endpoint) {
	x.endpoint, x.hasPathValues = end, false
	x.request.Pattern, x.received.Pattern = end.Label, end.Label
}

// completeSearch continues a search of the table. It skips routes whose rules decline the request, and tries the
// default route if nothing was found.
func (x *Exchange) completeSearch(outcome net.Outcome, method string) (net.Outcome, error) {
	p := x.program
	outcome, err := x.applyRules(outcome)
	if err != nil || outcome != net.NotFound || p.Links.DefaultRoute == "" {
		return outcome, err
	}
	rewritten := p.Links.RewriteToDefault(x.request, p.Proxies)
	if rewritten == nil {
		return outcome, nil
	}
	x.ownRequest().URL = rewritten
	return x.applyRules(p.Table.Find(x.ownMatch(), method, rewritten))
}

// applyRules skips matched routes until one has no rule, or a rule that accepts the request.
func (x *Exchange) applyRules(outcome net.Outcome) (_ net.Outcome, err error) {
	x.ruleParams = nil
	for ; outcome == net.Found; outcome = x.program.Table.Skip(x.ownMatch()) {
		route := x.program.Endpoints[x.match.Route()].Route
		if route.Rule == nil {
			break
		}
		x.ruleParams, err = route.AskRule(x.request, x.match)
		if err != nil || x.ruleParams != nil {
			return outcome, err
		}
	}
	return outcome, nil
}

// selectEndpoint sets the endpoint for the result of a search. If it returns an error, no middleware may run.
func (x *Exchange) selectEndpoint(outcome net.Outcome, err error) error {
	switch {
	case err != nil:
		x.applyGroupCORS()
		return err
	case outcome != net.Found:
		return x.miss(outcome)
	}
	end := &x.program.Endpoints[x.match.Route()]
	if end.Route.Rule != nil && x.request.Method == http.MethodOptions {
		x.response.Header().Set("Allow", "GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS")
		x.endpoint = automaticOptions
		return nil
	}
	x.setEndpoint(end)
	return nil
}

// matchCatchAll replaces match when CatchAll is set. It still refuses a path that is too long or unsafe.
func matchCatchAll(x *Exchange) error {
	if outcome := x.program.Table.Find(x.ownMatch(), x.request.Method, x.request.URL); outcome == net.LongPath || outcome == net.UnsafePath {
		return x.miss(outcome)
	}
	x.applyGroupCORS()
	x.endpoint = x.program.CatchAll
	return run(x)
}

// Passing lets a route decline a request, which then goes to the next one that fits, through that route's own middleware.
func Passing(route Handler) Handler {
	return func(x *Exchange) error {
		rewind, request, contexts := x.response.Mark(), x.request, x.contexts
		err := route(x)
		passed := x.passed
		x.passed = false
		if err != nil || !passed {
			return err
		}
		if x.response.Released() || x.response.HeadEnded() {
			return errPassedLate
		}
		rewind()
		x.request, x.contexts, x.conditions = request, contexts, nil
		if err := x.advance(); err != nil {
			return err
		}
		return RunEndpoint(x)
	}
}

var errPassedLate = errors.New("the handler passed the request on after its output had left")

// advance moves to the next route that matches, and applies that route's policies.
func (x *Exchange) advance() error {
	x.forgetPathValues()
	if x.endpoint.CORS != nil {
		corspolicy.Clear(x.response.Header())
	}
	outcome, err := x.applyRules(x.program.Table.Skip(x.ownMatch()))
	if outcome == net.WrongMethod {
		outcome = net.NotFound // A route did match this method, and has declined.
	}
	x.request.Pattern, x.received.Pattern = "", ""
	err = cmp.Or(err, x.selectEndpoint(outcome, nil))
	if err == nil {
		x.applyPolicies()
	}
	return err
}
