package bind_test

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

const (
	jsonType = "application/json"
	formType = "application/x-www-form-urlencoded"
	xmlType  = "application/xml"
	partType = "multipart/form-data; boundary=b"
)

func newApp() *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.Strict = zerolog.Nop(), true
	return app
}

// serving returns an application with one route, POST /.
func serving(handler any) *flight.Engine {
	app := newApp()
	app.Post("/", handler)
	return app
}

// echoing answers with its input, as JSON.
func echoing[T any]() *flight.Engine { return serving(func(in T) *T { return &in }) }

// send returns the status and then the body or, of a refusal, its bad fields or else its detail.
func send(t testing.TB, app *flight.Engine, target, contentType, body string, header ...string) string {
	t.Helper()
	if err := app.Build(); err != nil {
		t.Fatal(err)
	}
	w, r := httptest.NewRecorder(), httptest.NewRequest("POST", target, strings.NewReader(body))
	for pair := range slices.Chunk(append(header, "Content-Type", contentType), 2) {
		r.Header.Add(pair[0], pair[1])
	}
	app.ServeHTTP(w, r)
	var refusal struct {
		Detail string
		Errors []flight.FieldError
	}
	if w.Code < 400 || json.Unmarshal(w.Body.Bytes(), &refusal) != nil {
		return strings.TrimSpace(fmt.Sprint(w.Code, " ", w.Body))
	}
	var fields []string
	for _, field := range refusal.Errors {
		fields = append(fields, strings.TrimSpace(field.Field+" "+field.Message))
	}
	if fields == nil {
		fields = []string{refusal.Detail}
	}
	return strings.TrimSpace(fmt.Sprint(w.Code, " ", strings.Join(fields, "; ")))
}

// answers maps what is sent to what send should return. A value that ends in "..." is a prefix.
type answers map[string]string

func (all answers) toBodies(t *testing.T, app *flight.Engine, contentType string) {
	t.Helper()
	for body, want := range all {
		expect(t, body, send(t, app, "/", contentType, body), want)
	}
}

func (all answers) toQueries(t *testing.T, app *flight.Engine) {
	t.Helper()
	for query, want := range all {
		expect(t, query, send(t, app, "/?"+query, "", ""), want)
	}
}

func expect(t *testing.T, sent, got, want string) {
	t.Helper()
	if start, isStart := strings.CutSuffix(want, "..."); got != want && (!isStart || !strings.HasPrefix(got, start)) {
		t.Errorf("%.200q\n   got %.300s\n  want %s", sent, got, want)
	}
}

// parts makes a multipart body. Each part is what follows "form-data; " in its header, with \n for CRLF.
func parts(each ...string) string {
	const start = "--b\nContent-Disposition: form-data; "
	return strings.ReplaceAll(start+strings.Join(each, "\n"+start)+"\n--b--\n", "\n", "\r\n")
}
