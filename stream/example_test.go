package stream_test

import (
	"context"
	"fmt"
	"net/http/httptest"
	"time"

	"github.com/flight/flight/stream"
)

func ExampleOpenSSE() {
	w, r := httptest.NewRecorder(), httptest.NewRequest("GET", "/prices", nil)
	events, err := stream.OpenSSE(w, r, 15*time.Second)
	if err != nil {
		fmt.Println(err)
		return
	}
	err = events.Send(stream.Event{ID: "1", Name: "price", Data: map[string]int{"tea": 3}})
	events.Close()
	fmt.Print(w.Body.String(), err)
	// Output:
	// id: 1
	// event: price
	// data: {"tea":3}
	//
	// <nil>
}

func ExampleJSONArray() {
	w := httptest.NewRecorder()
	err := stream.JSONArray(context.Background(), w, func(yield func(string, error) bool) {
		_ = yield("tea", nil) && yield("milk", nil)
	})
	fmt.Println(w.Body, err)
	// Output: ["tea","milk"] <nil>
}

func ExampleNDJSON() {
	w := httptest.NewRecorder()
	err := stream.NDJSON(context.Background(), w, func(yield func(string, error) bool) {
		_ = yield("tea", nil) && yield("milk", nil)
	})
	fmt.Print(w.Body.String(), err)
	// Output:
	// "tea"
	// "milk"
	// <nil>
}

func ExampleNewWriter() {
	w := httptest.NewRecorder()
	fmt.Fprint(stream.NewWriter(w), "step 1")
	fmt.Println(w.Body, w.Flushed)
	// Output: step 1 true
}
