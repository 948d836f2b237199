package config_test

import (
	"errors"
	"strings"
	"testing"
)

func TestTOML_SyntaxHints(t *testing.T) {
	for want, texts := range map[string][]string{
		"backslash":            {`name = "C:\Users\ann"`, `name = "C:\users"`, `name = "a\"`, `name = "C:\temp\new"`, `mirrors = ["a", "\d"]`, "name = \"\"\"\nC:\\data\n\"\"\""},
		"put text in quotes":   {"name = Corner Shop", "name = test", "name = false start", "name = /srv", "name = http://a", "version = 1.2.3", "peer = 10.0.0.1", "languages = [en, de]", "db = {host = a}", "name = Tom's", "mirrors = [\n  a,\n]", "name = info"},
		"true or false":        {"debug = True", "debug = FALSE # a", "debug = yes", "debug = off"},
		"no null":              {"name = null", "name = None"},
		"a duration or a size": {"heartbeat = 30s", "heartbeat = 1h30m", "body_limit = 1.5 GiB"},
		"= for the colon":      {"name: 'a'", `db = {"host": "a"}`},
		"start with #":         {"; a", "// a", "port = 1 // a"},
		"value is missing":     {"name =", "name =\nid = 'a'", "name = #fff"},
		"not closed":           {`name = "a`, "name = 'a\nid = 'b'"},
		"other kind of quotes": {`name = "a "b" c"`, "name = 'Tom's'"},
		"leading zero":         {"port = 080"},
		"write a number":       {"ratio = 0,5", "ratio = .5", "port = 1,000"},
		"delete the comma":     {"name = 'a',", "port = 1;"},
		"put a comma":          {"mirrors = ['a' 'b']", "mirrors = [\n'a'\n'b'\n]"},
		"in square brackets":   {"mirrors = 'a', 'b'"},
		"close the bracket":    {"[db", "mirrors = ['a'"},
		"a key in quotes":      {"body limit = 1", "[aliases]\n@up = 'a'", "[my db]"},
		"[[name]]":             {"[shards]\n[shards]"},
		"new line":             {"id = 'a' name = 'b'"},
		"above the first":      {"[db]\ndebug = true"},
	} {
		for _, text := range texts {
			t.Run(text, func(t *testing.T) {
				err := load(t, new(settings), text)
				if err == nil {
					t.Fatal("got no error")
				}
				_, problem, _ := strings.Cut(err.Error(), "app.toml") // The folder is named after the test.
				mentions(t, errors.New(problem), want)
			})
		}
	}
}
