package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// route is in the pattern language that all routers share: literals, and @name as a whole segment.
type route struct{ method, path string }

type table struct {
	name   string
	routes []route
}

var routeLine = regexp.MustCompile(`^([A-Z]+)\s+(/|(?:/(?:@\w+|[\w.~-]+))+)$`)

// readTable reads lines such as "GET /users/@id". Blank lines and # comments are skipped.
func readTable(file string) (table, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return table{}, err
	}
	t := table{name: strings.TrimSuffix(filepath.Base(file), ".txt")}
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\uFEFF"), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		found := routeLine.FindStringSubmatch(line)
		if found == nil {
			return table{}, fmt.Errorf(`%s:%d: %q is not a UTF-8 line such as "GET /users/@id"`, file, i+1, line)
		}
		t.routes = append(t.routes, route{found[1], found[2]})
	}
	if len(t.routes) == 0 {
		return table{}, fmt.Errorf("%s holds no route", file)
	}
	return t, nil
}

// generatedTable is a REST API of nested collections, with about a thousand routes.
func generatedTable() table {
	nouns := strings.Fields("accounts alerts articles comments customers deployments events files invoices " +
		"labels members messages orders payments products projects releases reviews shipments teams")
	random := rand.New(rand.NewPCG(1, 2))
	t := table{name: "generated"}
	collection := func(path, param string) string {
		member := path + "/@" + param
		t.routes = append(t.routes, route{"GET", path}, route{"POST", path},
			route{"GET", member}, route{"PATCH", member}, route{"DELETE", member})
		return member
	}
	for _, outer := range nouns {
		member := collection("/api/v1/"+outer, "name")
		for _, inner := range random.Perm(len(nouns))[:7] {
			nested := collection(member+"/"+nouns[inner], "id")
			t.routes = append(t.routes, route{"POST", nested + "/archive"}, route{"GET", nested + "/history"})
		}
	}
	return t
}

// timesTen puts nine relatives before each route. Each differs in one literal, at varying
// depths, so that the new routes crowd the same branches that the requests use.
func (t table) timesTen() table {
	large := table{name: t.name + " x10"}
	for _, original := range t.routes {
		segments := strings.Split(original.path, "/")
		var literals []int
		for i, segment := range segments[1:] {
			if !strings.HasPrefix(segment, "@") {
				literals = append(literals, i+1)
			}
		}
		for n := 0; n < 9 && len(literals) > 0; n++ {
			changed := slices.Clone(segments)
			changed[literals[n%len(literals)]] += fmt.Sprintf("-v%d", n+2)
			large.routes = append(large.routes, route{original.method, strings.Join(changed, "/")})
		}
		large.routes = append(large.routes, original)
	}
	return large
}

// format rewrites the parameters. They are named by position, since gin and httprouter
// refuse two names for one place.
func (r route) format(verb string) string {
	segments := strings.Split(r.path, "/")
	for i, segment := range segments {
		if strings.HasPrefix(segment, "@") {
			segments[i] = fmt.Sprintf(verb, fmt.Sprint("p", i))
		}
	}
	return strings.Join(segments, "/")
}

// request is meant for the route of that index.
type request struct {
	*http.Request
	route int
}

// requests returns one request for each route, in an order that is shuffled but always the same.
func (t table) requests(value func(name string) string) []request {
	var requests []request
	for _, index := range rand.New(rand.NewPCG(3, 4)).Perm(len(t.routes)) {
		segments := strings.Split(t.routes[index].path, "/")
		for i, segment := range segments {
			if name, isParam := strings.CutPrefix(segment, "@"); isParam {
				segments[i] = value(name)
			}
		}
		requests = append(requests, request{httptest.NewRequest(t.routes[index].method, strings.Join(segments, "/"), nil), index})
	}
	return requests
}

func numbers(string) string { return "1296269" }

func wordsAndNumbers(name string) string {
	if strings.HasSuffix(name, "id") || strings.HasSuffix(name, "number") {
		return numbers(name)
	}
	return "hello-world"
}
