package describe

import (
	"net/http"

	"github.com/flight/flight/internal/inspect/console"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/compile"
	"github.com/flight/flight/net"
)

// search is one request's way through the table.
type search struct {
	program *exchange.Program
	index   *links.Index
	request *http.Request
	origin  net.Origin
	match   net.Match
}

// Match follows a request through the table, as far as that can be done without running the user's code.
func Match(compiled *compile.Result, r *http.Request) console.Match {
	p := compiled.Program
	s := &search{program: p, index: p.Links.WithoutRules(), request: r.WithContext(r.Context()), origin: p.Proxies.Client(r).Origin}
	s.match.From(s.origin)
	outcome := s.find()
	if p.CatchAll != nil && outcome != net.LongPath && outcome != net.UnsafePath {
		info := links.Info{Pattern: "*", Handler: "CatchAll", Source: compiled.CatchAll.Source.String()}
		return console.Match{Hits: []console.Hit{{Route: forConsole(info), Params: map[string]string{}}}}
	}
	var result console.Match
	for ; outcome == net.Found; outcome = p.Table.Skip(&s.match) {
		route := s.index.Routes[s.match.Route()]
		hit := console.Hit{Route: forConsole(route.Info), Params: s.params(route), MayDecline: route.Rule != nil || route.MayPass}
		result.Hits = append(result.Hits, hit)
		if !hit.MayDecline {
			return result
		}
	}
	result.Miss = s.explainMiss(outcome)
	return result
}

// find rewrites the request as serving does.
func (s *search) find() net.Outcome {
	r, proxies := s.request, s.program.Proxies
	if target := s.index.QueryTarget(r.URL); target != "" {
		rewritten := s.index.Rewrite(r, proxies, target)
		if rewritten == nil {
			return net.NotFound
		}
		r.URL = rewritten
	}
	outcome := s.index.Table.Find(&s.match, r.Method, r.URL)
	if outcome != net.NotFound {
		return outcome
	}
	if rewritten := s.index.RewriteToDefault(r, proxies); rewritten != nil {
		r.URL = rewritten
		return s.index.Table.Find(&s.match, r.Method, r.URL)
	}
	return outcome
}

func (s *search) params(route *links.Route) map[string]string {
	params := map[string]string{}
	for _, name := range route.Pattern.Names() {
		params[name] = s.match.Param(name)
	}
	if extension := s.match.Extension(); extension != "" {
		params["_ext"] = extension
	}
	return params
}

func (s *search) explainMiss(outcome net.Outcome) *console.Miss {
	r, miss := s.request, &console.Miss{Status: http.StatusNotFound, Reason: "no route fits"}
	switch outcome {
	case net.UnsafePath, net.LongPath:
		refusal := s.program.RefusePath(outcome)
		return &console.Miss{Status: refusal.Status, Reason: refusal.Message}
	case net.WrongMethod:
		miss.Status, miss.Reason = http.StatusMethodNotAllowed, "the path takes "+s.index.Table.Allow(&s.match)
		if r.Method == http.MethodOptions {
			return &console.Miss{Status: http.StatusNoContent, Reason: miss.Reason}
		}
	default:
		if target := s.index.QueryTarget(r.URL); target != "" {
			return s.explainQueryMiss(target)
		}
		if files, ok := s.program.Misses.Static.Find(&s.match, r.URL); ok {
			miss.Reason += ", unless the static files of " + files.Route.Info.Source + " have it"
		}
	}
	for _, near := range s.index.Table.Near(r.Method, r.URL, s.origin) {
		miss.Near = append(miss.Near, console.Near{Route: forConsole(s.index.Routes[near.Route].Info), Reason: near.Reason})
	}
	return miss
}

// explainQueryMiss looks at the target's routes, since the path says nothing in the query format.
func (s *search) explainQueryMiss(target string) *console.Miss {
	routes, _ := s.index.Find(links.Scope{}, target)
	if len(routes) == 0 {
		return &console.Miss{Status: http.StatusNotFound, Reason: s.index.Unknown(target).Error()}
	}
	miss := &console.Miss{Status: http.StatusNotFound, Reason: "the request fits no route of " + target}
	for _, route := range routes {
		reason := "it has another host or scheme, or an earlier route takes its path"
		if route.Rule != nil {
			reason = "its rule decides, and was not asked"
		} else if _, err := s.index.LinkTo(s.request.Context(), route, s.index.QueryValues(s.request.URL, route), s.origin); err != nil {
			reason = err.Error()
		}
		miss.Near = append(miss.Near, console.Near{Route: forConsole(route.Info), Reason: reason})
	}
	return miss
}
