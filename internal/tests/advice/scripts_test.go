package advice_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight"
)

type scriptRow struct {
	N int `json:"n"`
}

// bodyCase returns a case for a handler that takes its JSON body as a plain argument of type T.
func bodyCase[T any](body string) adviceCase {
	type input struct {
		flight.Input
		Body T `body:"json"`
	}
	return adviceCase{
		mistake: handling("POST /", func(T) {}),
		says:    fmt.Sprintf("embeds flight.Input and has the field Body %T `body:\"json\"`, or call c.Bind.", *new(T)),
		followed: ways(
			handling("POST /", func(in input) T { return in.Body }),
			handling("POST /", func(c *flight.Context) (T, error) {
				var value T
				err := c.Bind(&value)
				return value, err
			})),
		request: "POST / " + body, want: "200 " + body,
	}
}

var _ = addCases(map[string]adviceCase{
	"script: a map for the body":   bodyCase[map[string]any](`{"a":1}`),
	"script: a slice for the body": bodyCase[[]string](`["a"]`),
	"script: rows for the body":    bodyCase[[]scriptRow](`[{"n":1}]`),
	"script: bytes for the body": {
		mistake:  handling("POST /", func([]byte) {}),
		says:     "take a *flight.Context and call c.Body.",
		followed: ways(handling("POST /", func(c *flight.Context) ([]byte, error) { return c.Body() })),
		request:  "POST / abc", want: "200 abc",
	},
	"script: text for a handler": {
		mistake:  handling("GET /hi", "hello"),
		says:     `Give a function that returns it: func() string { return "hello" }`,
		followed: ways(handling("GET /hi", func() string { return "hello" })),
		request:  "GET /hi", want: "200 hello",
	},
})

func TestBodyAdvice_ProviderOnlyForPossibleServices(t *testing.T) {
	for _, want := range []struct {
		handler        any
		body, provider bool
	}{
		{func(map[string]any) {}, true, false},
		{func(*[]int) {}, true, false},
		{func([]*scriptRow) {}, true, true},
		{func([]http.Handler) {}, false, true},
		{func(map[string]func()) {}, false, true},
	} {
		got := fmt.Sprint(newApp(handling("POST /", want.handler), true).Build())
		if strings.Contains(got, "c.Bind") != want.body || strings.Contains(got, "app.Provide") != want.provider {
			t.Errorf("%T: %s", want.handler, got)
		}
	}
}
