package exchange

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/net"
)

// These are the steps that can come before matching, in their order. [Program.Link] picks those that are used.

func loggingAccess(next Handler) Handler {
	return func(x *Exchange) error {
		x.beginAccessLog()
		return next(x)
	}
}

func runningBeforeRequest(next Handler) Handler {
	return func(x *Exchange) error {
		if proceed, err := x.beforeRequest(); !proceed {
			return err
		}
		return next(x)
	}
}

// beforeRequest runs the BeforeRequest hooks, and reports whether the request goes on.
func (x *Exchange) beforeRequest() (proceed bool, err error) {
	x.ownMatch().Forget() // The pooled match still holds an earlier request's values.
	defer func() {        // It also runs after a panic.
		if !proceed {
			x.ownMatch().From(x.Client().Origin)
			x.applyGroupCORS()
		}
	}()
	return x.runHooks(x.program.BeforeRequest)
}

const (
	overrideField = "_method"
	// overrideScanLimit is how far into a form the field is looked for. The route, and so the body's limit, is not known yet.
	overrideScanLimit = 64 << 10
)

// overridingMethod lets a POST stand for PUT, PATCH or DELETE. It never makes a request look safer than it is.
func overridingMethod(next Handler) Handler {
	return func(x *Exchange) error {
		if x.request.Method == http.MethodPost {
			wanted := strings.ToUpper(cmp.Or(x.overrideInBody(), x.Query(overrideField), x.request.Header.Get("X-HTTP-Method-Override")))
			if wanted == http.MethodPut || wanted == http.MethodPatch || wanted == http.MethodDelete {
				x.ownRequest().Method = wanted
			}
		}
		return next(x)
	}
}

func (x *Exchange) overrideInBody() string {
	mediaType, parameters := form.MediaType(x.request)
	if x.limitedBody == nil || mediaType != form.URLEncoded && mediaType != form.Multipart {
		return ""
	}
	return form.FindInStart(x.body().Peek(overrideScanLimit), mediaType, parameters, overrideField)
}

// notingOrigin records the request's scheme and host in the match. It must run before any search, since the pooled
// match still holds those of an earlier request.
func notingOrigin(next Handler) Handler {
	return func(x *Exchange) error {
		x.ownMatch().From(x.Client().Origin)
		return next(x)
	}
}

// readingQueryFormat rewrites the URL of a request that names its route in a query parameter.
func readingQueryFormat(next Handler) Handler {
	return func(x *Exchange) error {
		p := x.program
		if target := p.Links.QueryTarget(x.request.URL); target != "" {
			x.ownMatch().Forget() // The pooled match is stale, and a rule may panic before the search.
			rewritten := p.Links.Rewrite(x.request, p.Proxies, target)
			if rewritten == nil {
				x.applyGroupCORS()
				x.endpoint = cmp.Or(p.CatchAll, x.notFoundEndpoint(p.notFound))
				return run(x)
			}
			x.ownRequest().URL = rewritten
		}
		return next(x)
	}
}

// answeringPreflights answers a CORS preflight with the policy of the route that it asks about, if that has one.
func answeringPreflights(next Handler) Handler {
	return func(x *Exchange) error {
		method := corspolicy.PreflightMethod(x.request)
		if method == "" {
			return next(x)
		}
		asked, err := x.endpointFor(method)
		switch {
		case err != nil:
			return err
		case asked == nil || asked.CORS == nil:
			x.ruleParams = nil
			return next(x)
		}
		x.setEndpoint(asked)
		asked.CORS.ServeHTTP(x.response, x.request)
		x.response.SetStatus(http.StatusNoContent)
		return nil
	}
}

// endpointFor returns the route or the static files that a method would reach, or nil.
func (x *Exchange) endpointFor(method string) (*Endpoint, error) {
	switch outcome, err := x.completeSearch(x.program.Table.Find(x.ownMatch(), method, x.request.URL), method); {
	case err != nil:
		return nil, err
	case outcome == net.Found:
		return &x.program.Endpoints[x.match.Route()], nil
	case outcome == net.NotFound:
		files, _ := x.program.Misses.Static.Find(x.ownMatch(), x.request.URL)
		return files, nil
	}
	return nil, nil
}
