package engine_test

import (
	"encoding/json"
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"

	"github.com/flight/flight/engine"
)

type sampleLeaf struct {
	Text   string  `json:"text"`
	Small  int8    `json:"small"`
	Large  uint64  `json:"large"`
	Quoted int64   `json:"quoted,string"`
	Twice  string  `json:"twice,string"`
	Single float32 `json:"single"`
	Flag   *bool   `json:"flag"`
	Bytes  []byte  `json:"bytes"`
}

type sampleTree struct {
	Leaf   *sampleLeaf           `json:"leaf"`
	Leaves []sampleLeaf          `json:"leaves,omitempty"`
	ByName map[string]sampleLeaf `json:"by name"`
	ByID   map[int][]*float64    `json:"by-id"`
	Pair   [2]string             `json:"pair"`
}

func TestInput_JSONMatchesEncodingJSON(t *testing.T) {
	var got sampleTree
	app := newApp()
	app.Post("/", func(c *engine.Context) error { return c.Bind(&got) })
	random := rand.New(rand.NewSource(1))
	for i := range 60 {
		value, _ := quick.Value(reflect.TypeFor[sampleTree](), random)
		text, err := json.Marshal(value.Interface())
		if i%2 == 0 {
			text, err = json.MarshalIndent(value.Interface(), "\r", "\t")
		}
		must(t, err)
		var want sampleTree
		must(t, json.Unmarshal(text, &want))
		got = sampleTree{}
		post(t, app, "/", asJSON, string(text)).status(200)
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("sample %d is read differently: %.300s", i, text)
		}
	}
}
