package engine_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

type caseTable struct {
	Name   string
	Routes []string
	Error  bool
	Cases  []struct {
		Method, Target, Allow string
		Status, Route         int
		Params                map[string]string
		Splat                 *string
	}
}

var paramName = regexp.MustCompile(`@(\w+)`)

func readShared(t *testing.T, name string) []byte {
	data, err := os.ReadFile("../../shared/" + name)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the shared folder is not beside the checkout")
	}
	must(t, err)
	return data
}

// reportMatch answers in headers, so that HEAD can be checked too.
func reportMatch(index int, pattern string) engine.Handler {
	return func(c *engine.Context) error {
		params := map[string]string{}
		for _, name := range paramName.FindAllStringSubmatch(pattern, -1) {
			if value := c.Param(name[1]); value != "" {
				params[name[1]] = value
			}
		}
		c.Header().Set("Route", strconv.Itoa(index))
		c.Header().Set("Params", fmt.Sprintf("%q", params))
		c.Header().Set("Splat", c.Splat())
		return nil
	}
}

func runTables(t *testing.T, data []byte) {
	var tables []caseTable
	must(t, json.Unmarshal(data, &tables))
	for _, table := range tables {
		t.Run(table.Name, func(t *testing.T) {
			app := newApp()
			for i, pattern := range table.Routes {
				app.Route(pattern, reportMatch(i, pattern))
			}
			if table.Error {
				wantError(t, app.Check(), "matching_test.go:")
			}
			for _, want := range table.Cases {
				got := ask(t, app, want.Method+" "+want.Target).status(want.Status).header("Allow", want.Allow)
				if want.Status == 200 {
					got.header("Route", strconv.Itoa(want.Route)).header("Params", fmt.Sprintf("%q", want.Params))
				}
				if want.Splat != nil {
					got.header("Splat", *want.Splat)
				}
			}
		})
	}
}

func TestMatch_EdgeCases(t *testing.T) {
	data, err := os.ReadFile("testdata/edges.json")
	must(t, err)
	runTables(t, data)
}

func TestMatch_RecordedCases(t *testing.T) { runTables(t, readShared(t, "cases/recorded.json")) }

func TestMatch_EveryRouteOfLargeAPIIsReachedAndRebuilt(t *testing.T) {
	routes := strings.Split(strings.TrimSpace(string(readShared(t, "routes/github-1014.txt"))), "\n")
	equal(t, "routes", len(routes), 1014)
	app := newApp()
	for _, route := range routes {
		app.Route(route, says(route)).Alias(route)
	}
	for _, route := range routes {
		params := engine.Params{}
		request := paramName.ReplaceAllStringFunc(route, func(name string) string {
			params[name[1:]] = "x" + name[1:]
			return "x" + name[1:]
		})
		ask(t, app, request).is(200, route)
		link, err := app.URL(route, params)
		must(t, err)
		equal(t, "URL", link, strings.Fields(request)[1])
	}
}

func TestMatch_OptionsAndWrongMethodsListAllowed(t *testing.T) {
	app := newApp()
	app.Route("PURGE|DELETE /a/@id", says(""))
	app.Get("/a/1", says(""))
	app.Route("OPTIONS /own", says("own"))
	ask(t, app, "OPTIONS /a/1").is(204, "").header("Allow", "GET, DELETE, PURGE, HEAD, OPTIONS")
	ask(t, app, "POST /a/2").status(405).header("Allow", "DELETE, PURGE, OPTIONS").header("Content-Type", "application/problem+json")
	ask(t, app, "OPTIONS /own").is(200, "own")
	ask(t, app, "OPTIONS /none").status(404)
	ask(t, app, "GET /"+strings.Repeat("a", 8<<10)).status(414)
}

func TestMatch_IgnoringCaseLeavesValuesAlone(t *testing.T) {
	app := newApp()
	app.Config.CaseInsensitive = true
	app.Get("/users/@name", func(name string) string { return name })
	ask(t, app, "GET /USERS/Ann").is(200, "Ann")
}

func TestMatch_DeepestGroupAnswersMissesAndErrors(t *testing.T) {
	app := newApp()
	for _, prefix := range []string{"/api/@v", "", "/api"} {
		app.Group(prefix, func(r *engine.Router) {
			r.Get("/x/fail", fails(engine.Error(409, "")))
			r.NotFound(func(c *engine.Context) string { return "404 " + prefix + c.Param("v") })
			r.MethodNotAllowed(func(c *engine.Context) string { return prefix + " " + c.Header().Get("Allow") })
			r.OnError(func(c *engine.Context, err error) { fmt.Fprint(c, prefix, " ", err) })
		})
	}
	ask(t, app, "GET /api/2/none").is(404, "404 /api/@v2")
	ask(t, app, "GET /api").is(404, "404 /api")
	ask(t, app, "GET /apiary").is(404, "404 ")
	ask(t, app, "PUT /api/2/x/fail").is(405, "/api/@v GET, HEAD, OPTIONS")
	ask(t, app, "GET /api/x/fail").is(409, "/api 409 Conflict")
}
