package jsonwriter_test

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/flight/flight/internal/output/jsonwriter"
)

type tree struct {
	Children []*tree
	Skipped  func() `json:"-"`
}

func TestUnencodable_MatchesEncodingJSON(t *testing.T) {
	for _, value := range []any{
		tree{}, time.Time{}, map[int]string{1: ""}, map[time.Time]int{{}: 1},
		func() {}, []chan int{nil}, map[float64]int{1: 1}, struct{ C complex128 }{},
	} {
		_, err := json.Marshal(value)
		if bad := jsonwriter.Unencodable(reflect.TypeOf(value)); (bad == nil) != (err == nil) {
			t.Errorf("%T: found %v, but the encoder says %v", value, bad, err)
		}
	}
}

func TestFields_MatchEncodingJSON(t *testing.T) {
	type left struct{ Both, Deep, Left int }
	type right struct{ Both, Right int }
	value := struct {
		left
		*right
		Deep    int
		Renamed int `json:"name"`
		Skipped int `json:"-"`
	}{right: &right{}}
	var object map[string]int
	if encoded, err := json.Marshal(value); err != nil || json.Unmarshal(encoded, &object) != nil {
		t.Fatal("no round trip:", err)
	}
	var got []string
	for _, field := range jsonwriter.Fields(reflect.TypeOf(value)) {
		got = append(got, field.Key)
	}
	slices.Sort(got)
	if want := slices.Sorted(maps.Keys(object)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEmptyForNil_Collections(t *testing.T) {
	for want, value := range map[string]any{"[]": []int(nil), "{}": map[string]int(nil), "null": json.RawMessage(nil), "[1]": []int{1}} {
		if got, err := json.Marshal(jsonwriter.EmptyForNil(value)); string(got) != want {
			t.Errorf("%T: got %s, %v; want %s", value, got, err, want)
		}
	}
}
