package main

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
)

const (
	origin = "https://app.example.com"
	notes  = "/api/v1/notes"
)

func testApp() *flight.Engine {
	settings := defaultSettings()
	settings.Token, settings.Origins = "secret", []string{origin}
	return newApp(settings)
}

func signedIn(t *testing.T, app *flight.Engine) *enginetest.Client {
	client := enginetest.New(t, app)
	client.Header.Set("Authorization", "Bearer secret")
	return client
}

func TestAPI_LifeOfANote(t *testing.T) {
	client := signedIn(t, testApp())
	client.Get(notes).ExpectStatus(200).ExpectJSON(`[]`)
	created := client.PostJSON(notes, `{"text":"milk"}`).ExpectStatus(201).ExpectJSON(Note{1, "milk"})
	note := created.Header.Get("Location")
	client.Get(note).ExpectStatus(200).ExpectJSON(Note{1, "milk"})
	client.PutJSON(note, `{"text":"tea"}`).ExpectStatus(200).ExpectJSON(Note{1, "tea"})
	client.Get(notes).ExpectJSON([]Note{{1, "tea"}})
	client.Delete(note).ExpectStatus(204)

	client.Get(note).ExpectStatus(404).ExpectContains("no such note")
	client.PatchJSON(note, `{"text":"tea"}`).ExpectStatus(404).ExpectContains("no such note")
	client.Delete(note).ExpectStatus(404).ExpectContains("no such note")
}

func TestAPI_BadDraftIsNotKept(t *testing.T) {
	client := signedIn(t, testApp())
	client.PostJSON(notes, `{"text":`).ExpectStatus(400).ExpectContains("JSON")
	client.PostJSON(notes, `{"text":" "}`).ExpectStatus(422).ExpectContains("text is required")
	client.PostJSON(notes, strings.Repeat(" ", 65<<10)).ExpectStatus(413)
	client.Get(notes).ExpectJSON(`[]`)
}

func TestAPI_ExportReturnsOneNoteALine(t *testing.T) {
	store := NewStore()
	store.Add("milk")
	store.Add("tea")
	app := testApp()
	app.Override(store)

	client := signedIn(t, app)
	client.Header.Set("Accept", "application/x-ndjson")
	client.Get(notes+"/export").ExpectHeader("Content-Type", "application/x-ndjson").
		ExpectBody(`{"id":1,"text":"milk"}` + "\n" + `{"id":2,"text":"tea"}` + "\n")
}

func TestAPI_OnlyTheModuleNeedsTheToken(t *testing.T) {
	client := enginetest.New(t, testApp())
	client.Get("/health").ExpectStatus(200)
	client.Header.Set("Origin", origin)
	for _, authorization := range []string{"", "secret", "Bearer", "Bearer secre", "Bearer secrets", "Basic secret"} {
		client.Header.Set("Authorization", authorization)
		for _, path := range []string{notes, notes + "/export"} {
			client.Get(path).ExpectStatus(401).ExpectHeader("WWW-Authenticate", "Bearer").ExpectHeader("Access-Control-Allow-Origin", origin)
		}
	}
}

func TestAPI_PreflightNeedsNoToken(t *testing.T) {
	client := enginetest.New(t, testApp())
	client.Header.Set("Access-Control-Request-Method", "DELETE")
	client.Header.Set("Access-Control-Request-Headers", "authorization")
	for from, allowed := range map[string]string{origin: origin, "https://other.example.com": ""} {
		client.Header.Set("Origin", from)
		client.Do(httptest.NewRequest("OPTIONS", notes+"/1", nil)).ExpectStatus(204).ExpectHeader("Access-Control-Allow-Origin", allowed)
	}
}

func TestAPI_OnlyAGeneratedTokenIsLogged(t *testing.T) {
	var log strings.Builder
	logger := zerolog.New(&log)
	if token := NewToken(Settings{Token: "secret"}, logger); token.secret != "secret" || log.Len() > 0 {
		t.Errorf("got %q, and logged %q", token, log.String())
	}
	first, second := NewToken(Settings{}, logger), NewToken(Settings{}, logger)
	if first == second || !strings.Contains(log.String(), first.secret) {
		t.Errorf("got %q and %q, and logged %q", first, second, log.String())
	}
}
