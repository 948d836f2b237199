package advice_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
	"github.com/flight/flight/net"
)

type patternOption = func(*engine.Route) *engine.Route

// matching declares a route that answers "found".
func matching(pattern string, options ...patternOption) declare {
	return func(app *flight.Engine) {
		route := app.Route(pattern, func() string { return "found" })
		for _, option := range options {
			option(route)
		}
	}
}

// patternCase returns a case in which every fix fits the target.
func patternCase(mistake declare, says, target string, followed ...declare) adviceCase {
	return adviceCase{mistake: mistake, says: says, followed: followed, request: "GET " + target, want: "200 found"}
}

// rewrittenPattern is a patternCase in which only the pattern changes.
func rewrittenPattern(mistake, says, target string, followed ...string) adviceCase {
	c := patternCase(matching(mistake), says, target)
	for _, pattern := range followed {
		c.followed = append(c.followed, matching(pattern))
	}
	return c
}

func withWhere(name, regex string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Where(name, regex) }
}

func withDefault(name string, value any) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Default(name, value) }
}

func withHost(host string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Host(host) }
}

func withScheme(scheme string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Scheme(scheme) }
}

func withSuffix(suffix string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Suffix(suffix) }
}

func withExtension(extension string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Extensions(extension) }
}

// numberedParts repeats a format with the numbers from 1 to n.
func numberedParts(format string, n int) (text string) {
	for i := range n {
		text += fmt.Sprintf(format, i+1)
	}
	return text
}

func addBelowBase(base, prefix string) func(*testing.T) error {
	return func(*testing.T) error {
		pattern, err := net.Parse("/a", net.Options{Prefix: prefix})
		if err == nil {
			_, err = net.NewTable(net.TableOptions{Base: base}).Add(net.Route{Pattern: pattern})
		}
		return err
	}
}

var _ = addCases(map[string]adviceCase{
	"pattern: a lower-case method": rewrittenPattern("get /users", "Write it as in GET /users or GET|POST /users.", "/users", "GET /users", "GET|POST /users"),
	"pattern: no first slash":      rewrittenPattern("GET users", "Write /users", "/users", "GET /users"),
	"pattern: the method twice": patternCase(func(app *flight.Engine) { app.Get("GET /users", func() {}) },
		"Write /users, or use Route", "/users",
		func(app *flight.Engine) { app.Get("/users", func() string { return "found" }) }, matching("GET /users")),
	"pattern: a query": {
		mistake: matching("/a?page"), says: "Read the query with c.Query,",
		followed: ways(func(app *flight.Engine) { app.Get("/a", func(c *flight.Context) string { return c.Query("page") }) }),
		request:  "GET /a?page=2", want: "200 2",
	},
	"pattern: ? for an optional part": rewrittenPattern("/a/@id?", "make a part optional with (/...)", "/a", "/a(/@id)"),
	"pattern: a literal ?":            rewrittenPattern("/why?", `or write \? for a literal.`, "/why%3F", `/why\?`),
	"pattern: a choice in text":       rewrittenPattern("/en|fr", "Put the choice in a constraint, as in @lang:en|fr", "/fr", "/@lang:en|fr"),
	"pattern: a literal |":            rewrittenPattern("/a|b", `or write \| for a literal.`, "/a%7Cb", `/a\|b`),
	"pattern: a stray backslash":      rewrittenPattern(`/a\/b`, "Remove it,", "/a/b", "/a/b"),
	"pattern: a literal backslash":    rewrittenPattern(`/a\`, `or write \\ for a literal.`, "/a%5C", `/a\\`),
	"pattern: a parameter in a constraint": patternCase(matching(`/@id:\d+-@slug`), `Move the constraint to .Where("id", ...)`, "/7-up",
		matching("/@id-@slug", withWhere("id", `\d+`))),
	"pattern: a literal @ in a constraint": rewrittenPattern(`/@mail:\w+@home`, `or write \@ for a literal.`, "/me@home", `/@mail:\w+\@home`),
	"pattern: an empty constraint":         rewrittenPattern("/@id:", `Remove the colon, or write \: for a literal.`, "/7:", "/@id", `/@id\:`),
	"pattern: look-around":                 rewrittenPattern(`/@id:(?!0)\d+`, "it has no look-around and no back-references.", "/7", `/@id:[1-9]\d*`),
	"pattern: look-around in Where": patternCase(matching("/@id", withWhere("id", `(?!0)\d+`)), "it has no look-around", "/7",
		matching("/@id", withWhere("id", `[1-9]\d*`))),
	"pattern: a stray )":        rewrittenPattern("/a)", "Remove it,", "/a", "/a"),
	"pattern: a literal )":      rewrittenPattern("/a)", `or write \) for a literal.`, "/a)", `/a\)`),
	"pattern: an open group":    rewrittenPattern("/a(/b", "Add a ),", "/a", "/a(/b)"),
	"pattern: a literal (":      rewrittenPattern("/a(b", `or write \( for a literal.`, "/a(b", `/a\(b`),
	"pattern: a doubled slash":  rewrittenPattern("/a//b", "Remove a slash.", "/a/b", "/a/b"),
	"pattern: a dot segment":    rewrittenPattern("/a/./b", "Remove the dot segment, NUL or invalid UTF-8.", "/a/b", "/a/b"),
	"pattern: a NUL":            rewrittenPattern("/a\x00", `Remove it from "/a\x00".`, "/a", "/a"),
	"pattern: a name twice":     rewrittenPattern("/@id/@id", "Rename one of them.", "/1/2", "/@id/@other"),
	"pattern: two wildcards":    rewrittenPattern("/*/a/*", "Use a parameter for one of them.", "/x/a/y", "/@first/a/*", "/*/a/@last"),
	"pattern: a named wildcard": rewrittenPattern("/*/@path:.+", "Remove the constraint, or the * with its slash.", "/x/y", "/*/@path", "/@path:.+"),
	"pattern: a wildcard beside text": rewrittenPattern("/files*", "Write /*, or /@path:.+ to name it.", "/files/a/b",
		"/files/*", "/files/@path:.+"),
	"pattern: a wildcard within a segment": rewrittenPattern("/file-*", `Within a segment use a parameter, as in /file-@name, or \* for a literal.`, "/file-*",
		"/file-@name", `/file-\*`),
	"pattern: too many parameters": rewrittenPattern(numberedParts("/@p%d", 33), "Keep the first 31, and take the rest with a wildcard.", numberedParts("/%d", 33),
		numberedParts("/@p%d", 31)+"/*"),
	"pattern: too many variants": patternCase(matching("/a"+numberedParts("(/%d)", 7)), "Nest the groups, or split the route.", "/a/1/2",
		matching("/a"+numberedParts("(/%d", 7)+strings.Repeat(")", 7)),
		func(app *flight.Engine) {
			matching("/a" + numberedParts("(/%d)", 6))(app)
			matching("/a" + numberedParts("(/%d)", 6) + "/7")(app)
		}),
	"pattern: too many methods": {
		mistake: func(app *flight.Engine) {
			for i := range 64 {
				matching("X" + strings.Repeat("Y", i) + " /a")(app)
			}
		},
		says: "Leave the methods out of the pattern, and read c.Request().Method in its handler.",
		followed: ways(func(app *flight.Engine) {
			app.Route("/a", func(c *flight.Context) string { return c.Request().Method })
		}),
		request: "XYY /a", want: "200 XYY",
	},

	"pattern: Where with a misspelt name": patternCase(matching("/@name", withWhere("names", `\w+`)), `Did you mean "name"?`, "/a",
		matching("/@name", withWhere("name", `\w+`))),
	"pattern: Where without its parameter": patternCase(matching("/a", withWhere("id", `\w+`)), "Add the parameter, or remove the call.", "/a",
		matching("/a(/@id)", withWhere("id", `\w+`)), matching("/a")),
	"pattern: an empty Where": patternCase(matching("/@id", withWhere("id", "")), "Remove the call.", "/a", matching("/@id")),
	"pattern: a default against its constraint": patternCase(matching(`/a(/@page:\d+)`, withDefault("page", "first")),
		"Change the default, or the constraint.", "/a",
		matching(`/a(/@page:\d+)`, withDefault("page", 1)), matching(`/a(/@page:\w+)`, withDefault("page", "first"))),
	"pattern: a suffix of two segments": patternCase(matching("/a", withSuffix("/index.html")), `Write it as in ".html"`, "/a.html",
		matching("/a", withSuffix(".html"))),
	"pattern: a suffix of two slashes": patternCase(matching("/a", withSuffix("//")), `or "/".`, "/a/", matching("/a", withSuffix("/"))),
	"pattern: a media type as an extension": patternCase(matching("/a", withExtension("application/json")), `Write it as in "json".`, "/a.json",
		matching("/a", withExtension("json"))),

	"pattern: an unknown scheme": patternCase(matching("/", withScheme("https://")), `Write "http" or "https".`, "https://example.com/",
		matching("/", withScheme("https"))),
	"pattern: a host with a port": patternCase(matching("/", withHost("a.example.com:8080")),
		`Write it as in "example.com", "@tenant.example.com" or "*.example.com": no scheme, no port, and ASCII only.`, "http://a.example.com:8080/",
		matching("/", withHost("a.example.com")), matching("/", withHost("@tenant.example.com")), matching("/", withHost("*.example.com"))),
	"pattern: a host's constraint with a dot": patternCase(matching("/", withHost("@tenant:(a.+).example.com")),
		"Put a constraint with a dot into Where.", "http://ab.example.com/",
		matching("/", withHost("@tenant.example.com"), withWhere("tenant", "(a.+)"))),
	"pattern: a name in the host and the path": patternCase(matching("/@id", withHost("@id.example.com")), "Rename one of them.", "http://a.example.com/1",
		matching("/@id", withHost("@tenant.example.com")), matching("/@post", withHost("@id.example.com"))),

	// The engine refuses these two earlier, in its own words. Only a direct user of net gets them.
	"pattern: a table's base with a dot segment": {
		refusal: addBelowBase("/app/.", ""), says: "Remove the dot segment, NUL or invalid UTF-8.", fixed: addBelowBase("/app", ""),
	},
	"pattern: a prefix without a slash": {refusal: addBelowBase("", "api"), says: "Write /api", fixed: addBelowBase("", "/api")},
})
