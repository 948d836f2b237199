package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

const (
	origin = "https://app.example.com"
	notes  = "/api/v1/notes"
	bearer = "Bearer secret"
)

func send(app http.Handler, authorization, method, path, body string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, path, strings.NewReader(body))
	request.Header.Set("Authorization", authorization)
	request.Header.Set("Origin", origin)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/x-ndjson, */*;q=0.5")
	response := httptest.NewRecorder()
	app.ServeHTTP(response, request)
	return response
}

func TestEverythingIsWired(t *testing.T) {
	if err := newApp("secret", origin).Check(); err != nil {
		t.Fatal(err)
	}
}

func TestTheLifeOfANote(t *testing.T) {
	app := newApp("secret", origin)
	for _, step := range []struct {
		method, path, body string
		status             int
		want               string
	}{
		{"GET", notes, "", 200, `[]`},
		{"POST", notes, `{"text":"milk"}`, 201, `{"id":1,"text":"milk"}`},
		{"PUT", notes + "/1", `{"text":"tea"}`, 200, `{"id":1,"text":"tea"}`},
		{"POST", notes, `{"text":`, 400, "JSON"},
		{"POST", notes, `{"text":" "}`, 422, "text is required"},
		{"POST", notes, strings.Repeat(" ", 65<<10), 413, `"status":413`},
		{"GET", notes, "", 200, `[{"id":1,"text":"tea"}]`},
		{"DELETE", notes + "/1", "", 204, ""},
		{"GET", notes + "/1", "", 404, "no such note"},
		{"PATCH", notes + "/1", `{"text":"tea"}`, 404, "no such note"},
		{"DELETE", notes + "/1", "", 404, "no such note"},
	} {
		got := send(app, bearer, step.method, step.path, step.body)
		if got.Code != step.status || !strings.Contains(got.Body.String(), step.want) {
			t.Fatalf("%s %s: got %d %s, want %d %s", step.method, step.path, got.Code, got.Body, step.status, step.want)
		}
	}
}

func TestLocationLeadsToTheNewNote(t *testing.T) {
	app := newApp("secret", origin)
	created := send(app, bearer, "POST", notes, `{"text":"milk"}`)
	shown := send(app, bearer, "GET", created.Header().Get("Location"), "")
	if shown.Code != 200 || shown.Body.String() != created.Body.String() {
		t.Errorf("got %d %s, want %s", shown.Code, shown.Body, created.Body)
	}
}

func TestTheExportIsStreamed(t *testing.T) {
	app := newApp("secret", origin)
	send(app, bearer, "POST", notes, `{"text":"milk"}`)
	send(app, bearer, "POST", notes, `{"text":"tea"}`)
	got := send(app, bearer, "GET", notes+"/export", "")
	want := `{"id":1,"text":"milk"}` + "\n" + `{"id":2,"text":"tea"}` + "\n"
	if got.Body.String() != want || !got.Flushed || got.Header().Get("Content-Type") != "application/x-ndjson" {
		t.Errorf("got %q with %v, flushed: %t", got.Body, got.Header(), got.Flushed)
	}
}

func TestOnlyTheGroupNeedsTheToken(t *testing.T) {
	app := newApp("secret", origin)
	for _, authorization := range []string{"", "secret", "Bearer", "Bearer secre", "Bearer secrets", "Basic secret"} {
		for _, path := range []string{notes, notes + "/export"} {
			got := send(app, authorization, "GET", path, "")
			if got.Code != 401 || got.Header().Get("WWW-Authenticate") != "Bearer" || got.Header().Get("Access-Control-Allow-Origin") != origin {
				t.Errorf("%s with %q: got %d %v, want a 401 that the browser can read", path, authorization, got.Code, got.Header())
			}
		}
	}
	if got := send(app, "", "GET", "/health", ""); got.Code != 200 {
		t.Errorf("/health: got %d", got.Code)
	}
}

func TestAPreflightNeedsNoToken(t *testing.T) {
	app := newApp("secret", origin)
	for from, allowed := range map[string]string{origin: origin, "https://other.example.com": ""} {
		request := httptest.NewRequest("OPTIONS", notes+"/1", nil)
		request.Header.Set("Origin", from)
		request.Header.Set("Access-Control-Request-Method", "DELETE")
		request.Header.Set("Access-Control-Request-Headers", "authorization")
		got := httptest.NewRecorder()
		app.ServeHTTP(got, request)
		if got.Code != 204 || got.Header().Get("Access-Control-Allow-Origin") != allowed {
			t.Errorf("from %s: got %d %v", from, got.Code, got.Header())
		}
	}
}

func TestOnlyAGeneratedTokenIsPrinted(t *testing.T) {
	var out strings.Builder
	t.Setenv("API_TOKEN", "secret")
	if token := loadToken(&out); token != "secret" || out.Len() > 0 {
		t.Errorf("got %q, and printed %q", token, out.String())
	}
	t.Setenv("API_TOKEN", "")
	first, second := loadToken(&out), loadToken(&out)
	if first == second || !strings.Contains(out.String(), string(first)) {
		t.Errorf("got %q and %q, and printed %q", first, second, out.String())
	}
}
