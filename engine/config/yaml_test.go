package config_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/config"
)

func TestYAML_ValuesTakeTheTypeOfTheirField(t *testing.T) {
	for text, want := range map[string]settings{
		"":                          {},
		"# nothing\n---\n":          {},
		"---\nport: 80\n...\n---\n": {Port: 80},
		"name: no\nid: 010\nversion: 1.10\nlayout: 2024-02-29":                      {Config: engine.Config{Name: "no", ID: "010", Version: "1.10", Layout: "2024-02-29"}},
		"debug: on\nstrict: No\nlanguages: [no, 1e3]":                               {Config: engine.Config{Debug: true, Languages: []string{"no", "1e3"}}},
		"ports: [0x1F, 0o10, 1_000, 1e3, +5, 0, 2k]":                                {Ports: []int{31, 8, 1000, 1000, 5, 0, 2000}},
		"ratio: .5\nretries: 0\npause: 0":                                           {Ratio: 0.5, Retries: new(0), Pause: new(time.Duration(0))},
		"since: 2024-02-29":                                                         {Since: time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)},
		"since: 2024-02-29 10:00:00 Z":                                              {Since: time.Date(2024, 2, 29, 10, 0, 0, 0, time.UTC)},
		"seed: !!binary YSxi\nport: !!int 80\nname: !!str null":                     {Seed: []byte("a,b"), Port: 80, Config: engine.Config{Name: "null"}},
		"db: # none\nreplica: ~\nname: null":                                        {},
		"name: |\n  \u00a0a":                                                        {Config: engine.Config{Name: "\u00a0a"}},
		`{"port": 80}`:                                                              {Port: 80},
		"db: &db {host: a, max_conns: 1}\nreplica:\n  host: b\n  <<: *db":           {DB: database{"a", 1}, Replica: &database{"b", 1}},
		"x-a: &a {host: a}\ncommon: &b {host: b, max_conns: 2}\ndb: {<<: [*a, *b]}": {DB: database{"a", 2}},
	} {
		var got settings
		err := config.Load(&got, file(t, "app.yml", text), "")
		equal(t, err, got, want)
	}
}

func TestYAML_ValuesWithoutAField(t *testing.T) {
	got := engine.Config{Params: map[string]any{"beta": true, "api": "1.0"}}
	text := "params: {beta: off, api: 1.10, country: no, zip: 01234, n: 7, f: 1.50, on: TRUE, day: 2024-02-29, at: 12:30, none: ~, 404: '1'}"
	err := config.Load(&got, file(t, "app.yaml", text), "")
	equal(t, err, got.Params, map[string]any{
		"beta": false, "api": "1.10", "country": "no", "zip": "01234", "n": int64(7), "f": 1.5, "on": true, "day": "2024-02-29", "at": "12:30", "none": nil, "404": "1",
	})
}

func TestYAML_ErrorsNameTheLine(t *testing.T) {
	bomb := "params:\n  a0: &a0 [x, x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("  a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d]\n", i+1, i)
	}
	for text, want := range map[string]string{
		"id: a\nbody_limt: 1":            "app.yaml: line 2: body_limt is not a known key.\n    Did you mean \"body_limit\"?",
		"shards:\n- host: a\n- hots: b":  "line 3: shards[1].hots is not a known key",
		"replca: &a {host: a}\ndb: *a":   `Did you mean "replica"?`,
		"id: a\nname: b\nid: c":          "line 3: id is given twice, also on line 1",
		"base_url: a\nbaseUrl: b":        "is given twice",
		"port: 010":                      "line 1: port has a leading zero",
		"heartbeat: 30":                  "must be a duration with a unit",
		"ratio: .nan":                    "must be a number",
		"ports:\n- 1\n-\n":               "ports[1] must not be null",
		"id: a\n---\nid: b":              "line 2: a second document",
		"- a":                            "line 1: expected key: value",
		"db:\n\thost: a":                 "a tab: indent with spaces",
		"db:\n  host: a\n\tmax_conns: 1": "a tab: indent with spaces",
		"db:\n  host: a\n max_conns: 1":  "check the indentation",
		"id: a\nname:b\nport: 1":         "put a space after the colon",
		"id: a\nname = b\nport: 1":       "with a colon for the =",
		"id: a\nname:\u00a0b\nport: 1":   "line 2, column 6: expected a plain space (a no-break space",
		"params:\n  a: 1\n  \u00a0b: 2":  "line 3, column 3: expected a plain space",
		"name: a: b":                     "text that has a colon in quotes",
		"name: @Q731":                    "starts with a sign",
		"name: *Q731":                    "starts with a sign",
		"name: !Q731":                    "unknown tag",
		"name: &Q731":                    "anchor without a value",
		"name: #Q731":                    "makes it a comment",
		"name: {{ Q731 }}":               "for a key",
		"name: \"Q731\nid: a":            "a quote is not closed",
		"id: a\nname: a\x01":             "line 2, column 8",
		`name: "C:\Users\Q731"`:          "backslash",
		`name: "C:\Program Files"`:       "Windows path",
		"db: {<<: 1}":                    "must be an alias of a table",
		"params: &a {b: *a}":             "within its own anchor",
		"params: &a {<<: *a}":            "within its own anchor",
		bomb:                             "aliases repeat too many values",
	} {
		err := config.Load(new(settings), file(t, "app.yaml", text), "")
		mentions(t, err, want)
		if strings.Contains(fmt.Sprint(err), "Q731") {
			t.Errorf("the value shows: %v", err)
		}
	}
}
