package openapi_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

// node is a part of a document.
type node struct {
	t     *testing.T
	value any
}

func describe(t *testing.T, app *engine.Engine, options ...openapi.Options) node {
	t.Helper()
	text, err := openapi.Document(app, options...)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, string(text))
}

func parse(t *testing.T, text string) node {
	t.Helper()
	n := node{t: t}
	if err := json.Unmarshal([]byte(text), &n.value); err != nil {
		t.Fatal(err, text)
	}
	return n
}

// at follows keys that spaces separate.
func (n node) at(keys string) node {
	for key := range strings.FieldsSeq(keys) {
		object, _ := n.value.(map[string]any)
		n.value = object[key]
	}
	return n
}

// is compares with JSON in which ' stands for ".
func (n node) is(want string) {
	n.t.Helper()
	if !reflect.DeepEqual(n.value, parse(n.t, strings.ReplaceAll(want, "'", `"`)).value) {
		got, _ := json.Marshal(n.value)
		n.t.Errorf("got  %s\nwant %s", strings.ReplaceAll(string(got), `"`, "'"), want)
	}
}

func (n node) has(keys string) {
	n.t.Helper()
	object, _ := n.value.(map[string]any)
	isSame := len(object) == len(strings.Fields(keys))
	var got []string
	for key := range object {
		got, isSame = append(got, key), isSame && strings.Contains(" "+keys+" ", " "+key+" ")
	}
	if !isSame {
		n.t.Errorf("got the keys %v, want %s", got, keys)
	}
}

func nothing() {}

func returning[T any]() (value T) { return value }
