package console

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// Match shows how a request is routed. It lists the routes that fit, in order, and the miss if all of them may decline.
type Match struct {
	Hits []Hit `json:"routes,omitempty"`
	Miss *Miss `json:"miss,omitempty"`
}

// Hit is a route that fits.
type Hit struct {
	Route      Route             `json:"route"`
	Params     map[string]string `json:"params"`
	MayDecline bool              `json:"may_decline,omitempty"`
}

// Miss is the answer to a request that has no route.
type Miss struct {
	Status int    `json:"status"`
	Reason string `json:"reason"`
	Near   []Near `json:"near,omitempty"`
}

// Near is a route that almost fits.
type Near struct {
	Route  Route  `json:"route"`
	Reason string `json:"reason"`
}

func (s *session) match(args []string) error {
	words, asJSON, err := parseListing(args, 2)
	if err != nil {
		return err
	}
	request, err := requestOf(strings.Fields(strings.Join(words, " ")))
	if err != nil {
		return err
	}
	result := s.Match(request)
	if asJSON {
		err = s.out.json(result)
	} else {
		s.printMatch(result)
	}
	err = cmp.Or(err, s.Check())
	if err == nil && len(result.Hits) == 0 && result.Miss != nil && result.Miss.Status >= http.StatusBadRequest {
		return errReported
	}
	return err
}

func requestOf(words []string) (*http.Request, error) {
	if len(words) == 1 {
		words = []string{http.MethodGet, words[0]}
	}
	if len(words) != 2 {
		return nil, Usage("match needs a request, as in: match GET /users/7")
	}
	target, _, _ := strings.Cut(words[1], "#")
	u, err := url.ParseRequestURI(target)
	if err != nil || u.Opaque != "" {
		return nil, Usage(fmt.Sprintf("%q is neither a path, such as /users/7, nor an absolute URL", words[1]))
	}
	request := &http.Request{Method: strings.ToUpper(words[0]), URL: u, Host: cmp.Or(u.Host, "localhost"), Header: http.Header{}}
	if u.Scheme == "https" {
		request.TLS = &tls.ConnectionState{}
	}
	return request, nil
}

func (s *session) printMatch(result Match) {
	for i, hit := range result.Hits {
		if i > 0 {
			s.out.line("")
		}
		s.printHit(hit)
	}
	if result.Miss == nil {
		return
	}
	if len(result.Hits) > 0 {
		s.out.line("\nOtherwise:")
	}
	s.out.line(s.out.paint(red, strconv.Itoa(result.Miss.Status)+" "+http.StatusText(result.Miss.Status)) + ": " + result.Miss.Reason)
	var rows [][]cell
	for _, near := range result.Miss.Near {
		rows = append(rows, []cell{{"  " + near.Route.methods(), green}, {near.Route.Pattern, cyan}, {near.Route.Source, dim}, {near.Reason, plain}})
	}
	if rows != nil {
		s.out.line("\nThese come close:")
		s.out.table(rows)
	}
}

func (s *session) printHit(hit Hit) {
	route := hit.Route
	s.out.line(s.out.paint(green, route.methods()) + " " + s.out.paint(cyan, route.Pattern))
	var rows [][]cell
	add := func(label, text string) {
		if text != "" {
			rows = append(rows, []cell{{"  " + label, dim}, {text, plain}})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(hit.Params)) {
		add("@"+name, strconv.Quote(hit.Params[name]))
	}
	add("alias", route.Alias)
	add("guard", route.Guard)
	add("middleware", strings.Join(route.Middleware, ", "))
	add("handler", route.Handler)
	add("source", route.Source)
	if hit.MayDecline {
		add("note", "its code decides, and may leave the request to the next route")
	}
	s.out.table(rows)
}
