package config_test

import (
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

func TestEnvironment_TrimsQuotesAndLineEnds(t *testing.T) {
	for text, want := range map[string]string{
		"db\r": "db", "db\n": "db", " db\u00a0": "db", "\"db\"\r": "db", `'db' # a`: "db", `" db "`: " db ", `'"db"'`: `"db"`, `""`: "", "\r": "",
		`"C:\new\"`: `C:\new\`, `"a\nb"`: "a\nb", `a\nb`: `a\nb`, `"Ann" <a@b>`: `"Ann" <a@b>`, `"a" or "b"`: `"a" or "b"`, `"a`: `"a`,
		"a #1 ${B}": "a #1 ${B}", "  one\ntwo\n": "  one\ntwo\n",
	} {
		var got settings
		err := load(t, &got, "", "NAME="+text)
		equal(t, err, got.Name, want)
	}
	var got settings
	err := load(t, &got, "", "NAME=", `DEBUG="on"`, "HEARTBEAT='1m 30s'\r", `BODY_LIMIT="1 MiB"`, "PORT =80")
	equal(t, err, got, settings{Config: engine.Config{Debug: true, Heartbeat: 90 * time.Second, BodyLimit: 1 << 20}, Port: 80})
}

func TestEnvironment_Lists(t *testing.T) {
	for text, want := range map[string][]string{
		"a , b,\r": {"a", "b"}, `"a, b"`: {"a", "b"}, `"a", 'b,c'`: {"a", "b,c"}, `["a", "b,c"]`: {"a", "b,c"}, `'["a"]'`: {"a"}, `"["a"]"`: {"a"},
		`"[\"a\"]"`: {"a"}, `[]`: {}, "New York": {"New York"}, "[::1]:80,[::2]": {"[::1]:80", "[::2]"}, "[::1]": {"[::1]"}, "[a-z]": {"[a-z]"}, "[ab]+": {"[ab]+"},
	} {
		var got settings
		err := load(t, &got, "", "MIRRORS="+text)
		equal(t, err, got.HTTPURLs, want)
	}
	for _, text := range []string{"[a,b]", "['a']", `["a",]`, `["a"`, "[de-CH]", "http://a http://b", `"a" "b"`} {
		mentions(t, load(t, new(settings), "", "MIRRORS="+text), `SHOP_MIRRORS`, `as in a,b or ["a","b"]`)
	}
	var got settings
	err := load(t, &got, "", "MIRRORS=", "PORTS=[1, 2]", `SHARDS=[{"host": "a"}]`)
	equal(t, err, got, settings{Ports: []int{1, 2}, Shards: []database{{Host: "a"}}})
}
