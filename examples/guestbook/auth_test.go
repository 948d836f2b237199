package main

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/flight/flight/engine/enginetest"
)

const (
	password = "a long password"
	badge    = `<span class="member">`
)

func credentials(name, password string) url.Values {
	return url.Values{"name": {name}, "password": {password}}
}

func expectAbsent(t *testing.T, response *enginetest.Response, text string) {
	t.Helper()
	if strings.Contains(response.ExpectStatus(200).Body, text) {
		t.Errorf("the page has %q:\n%s", text, response.Body)
	}
}

func TestAuth_OnlyThePasswordSignsIn(t *testing.T) {
	client := enginetest.New(t, newApp(Settings{}))
	client.PostForm("/sign-up", credentials("Ann", password)).ExpectStatus(303)
	client.PostForm("/sign-out", nil).ExpectStatus(303)
	client.PostForm("/sign-in", credentials("Ann", "another password")).ExpectStatus(422).ExpectContains("does not go with")
	client.PostForm("/sign-in", credentials("Nobody", password)).ExpectStatus(422).ExpectContains("does not go with")
	expectAbsent(t, client.Get("/"), "Signing as")

	client.PostForm("/sign-in", credentials("ANN", password)).ExpectStatus(303).ExpectHeader("Location", "/")
	client.Get("/").ExpectContains("Signing as").ExpectContains("Welcome, Ann.")
	expectAbsent(t, client.Get("/"), "Welcome")
}

func TestAuth_BadRegistrationIsRefused(t *testing.T) {
	client := enginetest.New(t, newApp(Settings{}))
	client.PostForm("/sign-up", credentials("Ann", password)).ExpectStatus(303)
	client.PostForm("/sign-up", credentials("ann", password)).ExpectStatus(422).ExpectContains("The name is taken.")
	client.PostForm("/sign-up", credentials("Ann\u200b", password)).ExpectStatus(422).ExpectContains("name-error")
	client.PostForm("/sign-up", credentials("Bob", "short")).ExpectStatus(422).ExpectContains("password-error")
}

func TestAuth_OnlyAnAccountSignsAsAMember(t *testing.T) {
	client := enginetest.New(t, newApp(Settings{}))
	client.Do(signing("Ann", "a stranger", nil)).ExpectStatus(303)
	expectAbsent(t, client.Get("/entries"), badge)

	client.PostForm("/sign-up", credentials("Ann", password)).ExpectStatus(303)
	client.Do(signing("Bob", "a member", nil)).ExpectStatus(303)
	expectAbsent(t, client.Get("/entries").ExpectContains("Ann</bdi> "+badge), "Bob")
}

func TestAuth_SessionDoesNotPassToTheNextHolderOfItsName(t *testing.T) {
	settings := Settings{SessionKey: strings.Repeat("k", 32)}
	before, after := enginetest.New(t, newApp(settings)), enginetest.New(t, newApp(settings))
	before.PostForm("/sign-up", credentials("Ann", password)).ExpectStatus(303)
	after.PostForm("/sign-up", credentials("Ann", "another password")).ExpectStatus(303)
	after.SetCookie(&http.Cookie{Name: cookieName, Value: before.Cookie(cookieName)})
	expectAbsent(t, after.Get("/").ExpectContains("Welcome"), "Signing as") // the message shows that the cookie was read
}
