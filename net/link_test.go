package net_test

import (
	"strings"
	"testing"

	"github.com/flight/flight/net"
)

func TestURL_Shortest(t *testing.T) {
	pattern, err := net.Parse("/post(/@page(/@tag))", net.Options{Defaults: map[string]string{"page": "1"}})
	if err != nil {
		t.Fatal(err)
	}
	table := tableOf(t)
	if _, err := table.Add(net.Route{Pattern: pattern}); err != nil {
		t.Fatal(err)
	}
	for want, params := range map[string]net.Params{
		"/post":                {"page": 1, "tag": nil},
		"/post/2":              {"page": 2},
		"/post/1/go":           {"tag": "go"},
		"/post?a=1&a=2&z=true": {"z": true, "a": []int{1, 2}, "none": nil},
	} {
		if link, err := table.URL(0, params, net.Origin{}); err != nil || link.String() != want {
			t.Errorf("got %v, %v, want %s", link, err, want)
		}
	}
}

func TestURL_WildcardTextOrSegments(t *testing.T) {
	for want, value := range map[string]any{"/a/b/": "a/b/", "/a%2Fb/c": []string{"a/b", "c"}, "/%2Fother.test": "/other.test", "/%5Cother.test": `\other.test`} {
		if link, err := tableOf(t, "/*").URL(0, net.Params{"*": value}, net.Origin{}); err != nil || link.String() != want {
			t.Errorf("got %v, %v, want %s", link, err, want)
		}
	}
}

func TestURL_Errors(t *testing.T) {
	table := tableOf(t, "/new-1", "/@a-@b(/@n:[0-9]+)")
	for says, params := range map[string]net.Params{
		"@b is missing":         {"a": "x"},
		"breaks its constraint": {"a": "x", "b": "y", "n": "z"},
		"declared earlier":      {"a": "new", "b": 1},
		`give @a back as "x-y"`: {"a": "x", "b": "y-z"},
		"would be refused":      {"a": "x", "b": "\x00"},
		"past the limit":        {"a": "x", "b": strings.Repeat("y", 64)},
		"not a list":            {"a": []int{1}},
		"no wildcard":           {"*": "x"},
		"no form as text":       {"a": struct{}{}},
	} {
		if link, err := table.URL(1, params, net.Origin{}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, %v, want %q", link, err, says)
		}
	}
}
