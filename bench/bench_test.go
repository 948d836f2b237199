package main

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var small = table{"small", []route{{"GET", "/"}, {"GET", "/users/new"}, {"GET", "/users/@id"}, {"POST", "/users/@name/keys"}}}

func TestBench_EveryRouterTakesTheGeneratedTable(t *testing.T) {
	generated := generatedTable()
	generated.routes = generated.routes[:150] // gorilla/mux is slow
	for _, r := range routers {
		if _, err := enter(r, generated, generated, wordsAndNumbers); err != nil {
			t.Errorf("%s %v", r.name, err)
		}
	}
}

func TestBench_RouterThatPicksTheWrongHandlerIsCaught(t *testing.T) {
	wrong := router{"wrong", func(_ []route, hit *int) http.Handler { return marking(hit, 0) }}
	if _, err := enter(wrong, small, small, numbers); err == nil {
		t.Error("it was let in")
	}
}

func TestBench_ReportHasEveryRowAndNamesARefusal(t *testing.T) {
	var out strings.Builder
	r := report{&out, stopwatch{rounds: 1, workers: 1}}
	for _, part := range []func(table) error{r.routing, r.work, func(table) error { return errors.Join(r.binding(), r.streaming(1<<20, 1000)) }} {
		if err := part(small); err != nil {
			t.Fatal(err)
		}
	}
	want := []string{"| httprouter | refuses the table", "| gin |", "| Bind and validate", "| 1000 JSON rows"}
	for _, c := range comparisons {
		want = append(want, "| "+c.work+" |")
	}
	for _, text := range want {
		if !strings.Contains(out.String(), text) || strings.Contains(out.String(), "nobody") {
			t.Errorf("the report lacks %q:\n%s", text, &out)
		}
	}
}

func TestReadTable_Formats(t *testing.T) {
	file := filepath.Join(t.TempDir(), "routes.txt")
	read := func(text string) (table, error) {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return readTable(file)
	}
	if got, err := read("\uFEFF# mine\r\nGET /\r\n\r\nGET\t/users/new\r\n"); err != nil || !slices.Equal(got.routes, small.routes[:2]) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := read("GET /\nget users\n"); err == nil || !strings.Contains(err.Error(), "routes.txt:2") {
		t.Errorf("got %v, want an error with the line", err)
	}
}

func TestBench_RatioIsTheMedianOfTheRounds(t *testing.T) {
	if got := ratio([]float64{1, 40, 6}, []float64{2, 4, 6}); got != 1 {
		t.Errorf("got %v, want 1", got)
	}
}
