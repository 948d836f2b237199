package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
)

var (
	ginApp  = framework{"gin", ginApplication}
	echoApp = framework{"echo", echoApplication}
	humaApp = framework{"huma", humaApplication}
	peers   = []framework{ginApp, echoApp, humaApp}
	// Fiber is not on net/http, so only a socket compares it fairly.
	fiberApp = framework{"fiber", fiberApplication}
)

// call is a request from a signed-in user's browser, on another origin.
type call struct{ method, target, body string }

func (c call) request() *http.Request {
	r := httptest.NewRequest(c.method, c.target, strings.NewReader(c.body))
	r.Header.Set("Accept", "application/json")
	r.Header.Set("Authorization", "Bearer "+readerToken)
	r.Header.Set("Origin", allowedOrigin)
	if c.body != "" {
		r.Header.Set("Content-Type", "application/json")
	}
	return r
}

// scenario is one row of the report.
type scenario struct {
	work        string
	flight      func(wiring) http.Handler
	peers       []framework
	middlewares int  // how many of net/http's kind stand before the handler
	cancellable bool // The request's context can end, as one from a server can.
	call        call // the one that is timed
	status      int
	reply       any    // It is nil if the call reaches no handler, since each framework then has its own body.
	invalid     []call // Each breaks one rule.
}

// frameworks returns Flight both ways, and then the peers.
func (s scenario) frameworks() []framework { return append(bothWays(s.flight), s.peers...) }

var (
	showCall   = call{http.MethodGet, articlesPath + "/42", ""}
	deskCall   = call{http.MethodGet, deskPath + "/42", ""}
	badDeskIDs = []call{{http.MethodGet, deskPath + "/first", ""}}
	badIDs     = []call{{http.MethodGet, articlesPath + "/first", ""}}
)

// servedScenarios are also measured over loopback.
var servedScenarios = []scenario{scenarios[0], scenarios[2], scenarios[3]}

var scenarios = []scenario{
	{
		work: "One record, real signatures", flight: flightAtDesk, peers: peers,
		call: deskCall, status: http.StatusOK, reply: archive[41], invalid: badDeskIDs,
	},
	{
		work: "One record, pointers only", flight: flightApplication, peers: peers,
		call: showCall, status: http.StatusOK, reply: archive[41], invalid: badIDs,
	},
	{
		work: "A list of 50, with a validated query", flight: flightApplication, peers: peers,
		call: listCall("page=2&limit=50"), status: http.StatusOK, reply: archive[50:100],
		invalid: []call{
			listCall("page=0&limit=50"), listCall("page=1001&limit=50"), listCall("page=two&limit=50"),
			listCall("page=2&limit=0"), listCall("page=2&limit=101"),
		},
	},
	{
		work: "A JSON body, bound, validated and answered", flight: flightApplication, peers: peers,
		call: createCall(`{"title":"A first post","stars":4,"tags":["go","web"]}`), status: http.StatusCreated,
		reply: article{len(archive) + 1, "A first post", readerName, 4, publicationDay, []string{"go", "web"}},
		invalid: []call{
			createCall(`{"title":`), createCall(`{"stars":4}`),
			createCall(`{"title":"` + strings.Repeat("a", 201) + `","stars":4}`),
			createCall(`{"title":"a","stars":0}`), createCall(`{"title":"a","stars":6}`),
			createCall(`{"title":"a","stars":4,"tags":[` + strings.Repeat(`"go",`, 10) + `"go"]}`),
		},
	},
	{
		// A miss never reaches huma: its router answers.
		work: "A 404", flight: flightApplication, peers: []framework{ginApp, echoApp},
		call: call{http.MethodGet, "/newsroom/no/such/page/on/this/site", ""}, status: http.StatusNotFound,
	},
	{
		// Gin, and so huma on it, has no adapter for such middleware. Wrapped around the whole
		// engine it would run outside the recovery and the log, which is other work.
		work: "One record behind three `net/http` middlewares", flight: flightApplication, peers: []framework{echoApp}, middlewares: 3,
		call: showCall, status: http.StatusOK, reply: archive[41], invalid: badIDs,
	},
	{
		work: "One record, with the user read from `*flight.Context`", flight: flightByContext, peers: peers,
		call: showCall, status: http.StatusOK, reply: archive[41], invalid: badIDs,
	},
	{
		work: "One record, real signatures, with a context that can end", flight: flightAtDesk, peers: peers, cancellable: true,
		call: deskCall, status: http.StatusOK, reply: archive[41], invalid: badDeskIDs,
	},
}

func listCall(query string) call { return call{http.MethodGet, articlesPath + "?" + query, ""} }

func createCall(body string) call { return call{http.MethodPost, articlesPath, body} }
