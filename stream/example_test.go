package stream_test

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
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

func ExampleHub() {
	hub := stream.NewHub()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if events, err := stream.OpenSSE(w, r, 15*time.Second); err == nil {
			defer events.Close()
			_ = hub.Serve(events, "tea", "milk")
		}
	}))
	defer server.Close()
	defer hub.Close()

	response, err := http.Get(server.URL)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer response.Body.Close()
	for _, topic := range []string{"tea", "coffee", "milk"} {
		if err := hub.Publish(context.Background(), topic, stream.Event{Data: topic + " is ready"}); err != nil {
			fmt.Println(err)
		}
	}
	for lines, left := bufio.NewScanner(response.Body), 2; left > 0 && lines.Scan(); {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			fmt.Println(data)
			left--
		}
	}
	// Output:
	// tea is ready
	// milk is ready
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
