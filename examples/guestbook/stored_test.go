package main

import (
	"bufio"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine/enginetest"
	"github.com/flight/flight/internal/tests/redistest"
)

// version1 returns the settings for a Redis that holds what the first version of the guestbook stored.
func version1(t *testing.T) Settings {
	t.Helper()
	server := redistest.New(t)
	server.Load("testdata/v1.redis")
	return Settings{Redis: server.URL(), SessionKey: strings.Repeat("k", 32)}
}

func TestStoredData_Version1Entries(t *testing.T) {
	client, err := OpenRedis(new(version1(t)))
	must(t, err)
	defer client.Close()
	store := NewRedisStore(client)
	want := []Entry{
		{
			ID: 1798137333119, Name: "Ann", Member: true, Message: "With a picture", HasPicture: true,
			Signed: time.Date(2026, 12, 24, 18, 35, 33, 722867063, time.UTC),
		},
		{ID: 1798137333118, Name: "Zoë", Message: "Grüße & <b>", Signed: time.Date(2026, 12, 24, 18, 35, 33, 117081745, time.UTC)},
	}
	if got, err := store.Entries(t.Context()); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
	if id, err := store.AddEntry(t.Context(), Entry{}, nil); err != nil || id != want[0].ID+1 {
		t.Errorf("the next entry got the id %d (%v)", id, err)
	}
}

func TestStoredData_Version1Picture(t *testing.T) {
	want, err := os.ReadFile("testdata/v1.png")
	must(t, err)
	client := enginetest.New(t, newApp(version1(t)))
	const path = "/pictures/1798137333119"
	client.Get("/").ExpectContains(path)
	if got := client.Get(path).ExpectHeader("Content-Type", "image/png").Body; got != string(want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStoredData_Version1Account(t *testing.T) {
	client := enginetest.New(t, newApp(version1(t)))
	client.PostForm("/sign-in", credentials("Ann", "another password")).ExpectStatus(422)
	client.PostForm("/sign-in", credentials("ann", password)).ExpectStatus(303)
	client.Get("/").ExpectContains("Signing as").ExpectContains("Welcome, Ann.")
}

func TestStoredData_Version1Feed(t *testing.T) {
	app := newApp(version1(t))
	enginetest.New(t, app)
	server := httptest.NewServer(app)
	defer server.Close()
	response, err := (&http.Client{Timeout: 30 * time.Second}).Get(server.URL + "/feed?after=N2Z5ETXV4G-1798137330859029")
	must(t, err)
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	expectEvent(t, lines, `Grüße \u0026 \u003cb\u003e`)
	expectEvent(t, lines, "With a picture")
	serve(app, signing("guest", "live", nil))
	expectEvent(t, lines, "live")
}
