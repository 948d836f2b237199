package jsonwriter

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"
)

func outcome(marshal func(any) ([]byte, error), value any) (text string) {
	defer func() {
		if recover() != nil {
			text = "a panic"
		}
	}()
	written, err := marshal(value)
	if err != nil {
		return fmt.Sprintf("%T %v %v", err, err, errors.Is(err, errRefused))
	}
	return string(written)
}

func marshal(value any) ([]byte, error) {
	written, err := Append([]byte("before"), value)
	rest, isKept := bytes.CutPrefix(written, []byte("before"))
	if !isKept || err != nil && len(rest) > 0 {
		return nil, fmt.Errorf("the buffer became %q", written)
	}
	return rest, err
}

// agrees reports whether the value has JSON.
func agrees(t *testing.T, value any) bool {
	t.Helper()
	got, want := outcome(marshal, value), outcome(json.Marshal, value)
	if got != want {
		t.Fatalf("%T:\n got %.2000s\nwant %.2000s", value, got, want)
	}
	return json.Valid([]byte(want))
}

func agreesOnSeed(t *testing.T, seed uint64, texts []string) (written int) {
	t.Helper()
	g := generator{rand.New(rand.NewPCG(seed, 0)), texts}
	kind := g.someType(3)
	for range 4 {
		v := g.someValue(kind, 7)
		agrees(t, v.Interface())
		if agrees(t, v.Addr().Interface()) {
			written++
		}
	}
	return written
}

func TestAppend_GeneratedTypes(t *testing.T) {
	const seeds = 4000
	written := 0
	for seed := range uint64(seeds) {
		written += agreesOnSeed(t, seed, texts)
	}
	if share := float64(written) / (4 * seeds); share < 0.6 || share > 0.95 {
		t.Errorf("%.2f of the values have JSON, so either results or errors are hardly tried", share)
	}
}

func FuzzAgainstEncodingJSON(f *testing.F) {
	for seed, text := range texts {
		f.Add(uint64(seed), text, float64(seed))
	}
	f.Fuzz(func(t *testing.T, seed uint64, text string, number float64) {
		for _, value := range []any{text, jsonByValue{text}, textByValue(text), map[string]int{text: 1, "m": 2}, number, float32(number)} {
			agrees(t, value)
		}
		agreesOnSeed(t, seed, append([]string{text, text, text}, texts...))
	})
}

func TestAppend_EveryNamedTypeInEveryPlace(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(1, 1)), texts}
	for _, named := range namedTypes {
		for _, inner := range []reflect.Type{named, reflect.PointerTo(named)} {
			places := []reflect.Type{inner, reflect.SliceOf(inner), reflect.ArrayOf(1, inner), reflect.MapOf(reflect.TypeFor[string](), inner)}
			for _, option := range options {
				places = append(places, reflect.StructOf([]reflect.StructField{{Name: "A", Type: inner, Tag: reflect.StructTag(`json:"` + option + `"`)}}))
			}
			for _, place := range places {
				for range 30 {
					v := g.someValue(place, 6)
					agrees(t, v.Interface())
					agrees(t, v.Addr().Interface())
				}
			}
		}
	}
}

func TestAppend_EveryCharacter(t *testing.T) {
	var all strings.Builder
	for c := range rune(0x11000) {
		all.WriteRune(c)
	}
	agrees(t, all.String())
	agrees(t, nil)
}

type link struct {
	Next  *link
	Items []any
	ByKey map[string]any
	ByInt map[int]any
}

func TestAppend_CycleError(t *testing.T) {
	byPointer, byList, byMap, handedOver := &link{}, &link{}, &link{}, &link{}
	byPointer.Next = byPointer
	byList.Items = []any{byList, byList}
	byMap.ByKey = map[string]any{"a": []any{byMap}}
	handedOver.ByInt = map[int]any{1: handedOver}
	list, table := make(lists, 1), map[string]any{}
	list[0], table["a"] = list, table
	for _, value := range []any{byPointer, byList, byMap, handedOver, list, table} {
		if agrees(t, value) || agrees(t, []any{value}) {
			t.Errorf("a cycle of %T has JSON", value)
		}
	}
}

func TestAppend_DeepValueIsNotACycle(t *testing.T) {
	for _, depth := range []int{maxDepth - 1, maxDepth + 1, maxDepth + 2, 9_999, 10_001} {
		var chain *link
		for range depth {
			chain = &link{Next: chain}
		}
		if !agrees(t, chain) && depth < 10_000 {
			t.Errorf("a chain of %d has no JSON", depth)
		}
	}
}

type counted struct{ calls *int }

func (c counted) MarshalJSON() ([]byte, error) {
	*c.calls++
	return []byte("[ 1 ]"), nil
}

// A method may read rows that it cannot read again.
func TestAppend_MethodIsCalledOnceIfLaterPartFails(t *testing.T) {
	for _, later := range []any{1, jsonByValue{"fail"}, jsonByValue{"{"}, textByValue("fail"), func() {}, math.NaN(), time.Unix(1<<40, 0)} {
		calls := 0
		if _, _ = marshal([]any{counted{&calls}, later}); calls != 1 {
			t.Errorf("before %T it was called %d times", later, calls)
		}
	}
}

func writeTo(out *bytes.Buffer, value any) error {
	return Encode(value, func(text []byte) error {
		_, err := out.Write(text)
		return err
	})
}

func TestEncode_AllOrNothing(t *testing.T) {
	var out bytes.Buffer
	if err := writeTo(&out, []any{1, func() {}}); err == nil || out.Len() > 0 {
		t.Errorf("got %q and %v", &out, err)
	}
	if err := writeTo(&out, []int{1}); err != nil || out.String() != "[1]" {
		t.Errorf("got %q and %v", &out, err)
	}
}

func TestPlan_RecursiveTypeConcurrently(t *testing.T) {
	type node struct{ Next []*node }
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			if got := outcome(marshal, node{[]*node{{}}}); got != `{"Next":[{"Next":null}]}` {
				t.Errorf("got %s", got)
			}
		})
	}
	all.Wait()
}

type order struct {
	Base
	ID       int64      `json:"id,string"`
	Customer string     `json:"customer"`
	Note     string     `json:"note,omitempty"`
	Total    float64    `json:"total"`
	Paid     bool       `json:"paid"`
	Placed   time.Time  `json:"placed,omitzero"`
	Shipped  *time.Time `json:"shipped"`
	Lines    []Base     `json:"lines"`
	Receipt  []byte     `json:"receipt"`
	Extra    any        `json:"extra"`
}

func someOrders() []order {
	orders, now := make([]order, 50), time.Date(2024, 3, 9, 12, 30, 0, 0, time.UTC)
	for i := range orders {
		orders[i] = order{Base{i, 2}, 1 << 40, "Café <Nord>", "", 12.5, true, now, &now, []Base{{1, 2}}, []byte("pdf"), "more"}
	}
	return orders
}

// Whatever is passed to encoding/json allocates, so this also shows that none of these is.
func TestAppend_OrdinaryKindsDoNotAllocate(t *testing.T) {
	var orders any = someOrders()
	buffer, _ := Append(nil, orders)
	agrees(t, orders)
	if n := testing.AllocsPerRun(20, func() { _, _ = Append(buffer[:0], orders) }); n > 0 {
		t.Errorf("got %v allocations", n)
	}
}

func BenchmarkAgainstEncodingJSON(b *testing.B) {
	type wrapped struct {
		A, B jsonByValue
		C    textByValue
		D    day
		E    json.RawMessage
	}
	for name, value := range map[string]any{
		"orders":      someOrders(),
		"methods":     &wrapped{jsonByValue{`"a name"`}, jsonByValue{"12.5"}, "some text", day{}, []byte(`{"a": 1}`)},
		"map":         map[string]any{"ok": true, "count": 3, "name": "ann", "tags": []string{"a", "b"}},
		"handed over": map[int]string{1: "a", 2: "b"},
		"prose":       strings.Repeat("Съешь же ещё этих мягких булок, and a \"line\" of English.\n", 20),
	} {
		b.Run(name, func(b *testing.B) {
			var out bytes.Buffer
			var ours, theirs time.Duration
			timed := func(write func() error) time.Duration {
				start := time.Now()
				for range 100 {
					out.Reset()
					if write() != nil {
						b.Fatal("no JSON")
					}
				}
				return time.Since(start)
			}
			for b.Loop() {
				ours += timed(func() error { return writeTo(&out, value) })
				theirs += timed(func() error { return json.NewEncoder(&out).Encode(value) })
			}
			b.ReportMetric(float64(ours)/float64(theirs), "ratio")
		})
	}
}
