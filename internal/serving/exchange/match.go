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
	switch outcome := p.Table.Find(x.match, r.Method, r.URL); { // no branch exists yet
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
		return x.endpoint.Run(x) // all that run would do
	}
	return run(x)
}

// run takes a request from its endpoint's CORS policy and body limit into the engine's middleware.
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

// applyCORS leaves it to the library if there may be a Vary to add to.
func (x *Exchange) applyCORS(policy *corspolicy.Policy) {
	fields := policy.Prepared(x.request)
	if fields == nil || x.response.IsExposed() {
		policy.ServeHTTP(x.response, x.request)
		return
	}
	for _, field := range fields {
		x.response.SetOwnHeader(field.Name, field.Values)
	}
}

// RunEndpoint lies inside the engine's middleware, which so sees the refusal of a body too.
func RunEndpoint(x *Exchange) error {
	if x.request.ContentLength > 0 && x.endpoint.Route != nil && x.request.ContentLength > x.bodyLimit() {
		return x.program.API.Error(tooLarge(x.bodyLimit()))
	}
	return x.endpoint.Run(x)
}

func (x *Exchange) setEndpoint(end *Endpoint) {
	x.endpoint, x.hasPathValues = end, false
	x.request.Pattern, x.received.Pattern = end.Label, end.Label
}

// conclude takes a search past the rules that decline the request, and a miss at the root to the default route.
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

func (x *Exchange) applyRules(outcome net.Outcome) (_ net.Outcome, err error) {
	for x.ruleParams = nil; outcome == net.Found; outcome = x.program.Table.Skip(x.ownMatch()) {
		route := x.program.Endpoints[x.match.Route()].Route
		if route.Rule == nil {
			break
		}
		if x.ruleParams, err = route.AskRule(x.request, x.match); err != nil || x.ruleParams != nil {
			return outcome, err
		}
	}
	return outcome, nil
}

// land sets the endpoint that a search has ended at. An error means that no middleware may see the request.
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

// matchCatchAll is match while one handler takes everything. It still refuses a path that no handler may see.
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

// advance moves to the next route that fits, and under that route's policies.
func (x *Exchange) advance() error {
	x.forgetPathValues()
	if x.endpoint.CORS != nil {
		corspolicy.Clear(x.response.Header())
	}
	outcome, err := x.applyRules(x.program.Table.Skip(x.ownMatch()))
	if outcome == net.WrongMethod {
		outcome = net.NotFound // a route has taken this method, and declined
	}
	x.request.Pattern, x.received.Pattern = "", ""
	if err = cmp.Or(err, x.selectEndpoint(outcome, nil)); err == nil {
		x.applyPolicies()
	}
	return err
}
