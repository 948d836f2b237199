package browser

import (
	"crypto/rand"
	"fmt"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/flight/flight/internal/tests/redistest"
	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

const messages = `[...document.querySelectorAll("#entries .message")].map((each) => each.textContent)`

// twoInstances returns a tab on each of two guestbooks, and a client of the Redis that they share.
func twoInstances(t *testing.T) (one, two tab, client *redis.Client) {
	t.Helper()
	chromium, server := findChromium(t), redistest.New(t)
	client = redis.NewClient(&redis.Options{Network: "unix", Addr: server.Socket})
	t.Cleanup(func() { must(t, client.Close()) })

	binary, key := buildExample(t, "guestbook"), "GUESTBOOK_SESSION_KEY="+rand.Text()+rand.Text()
	byFlag := startExample(t, binary, []string{key}, "-redis", server.URL())
	byVariable := startExample(t, binary, []string{key, "GUESTBOOK_REDIS=" + server.URL()})
	browser := startBrowser(t, chromium)
	one, two = openTab(t, browser, byFlag), openTab(t, browser, byVariable)
	two.expect(text("#status"), "Live")
	return one, two, client
}

func (b tab) enter(name, password string, status int64) {
	b.t.Helper()
	b.fill("#name", name)
	b.fill("#password", password)
	b.click("main button", status)
}

func TestGuestbookRedis_GuestbookOnTwoInstances(t *testing.T) {
	writer, reader, _ := twoInstances(t)
	reader.click(`nav [href="/sign-up"]`, 200)
	reader.photographAll("guestbook-sign-up")
	reader.enter("Ann", "a long password", 200)
	reader.click("header button", 200)
	reader.expect(text(".flash"), "You are signed out.")
	reader.expect(text("#status"), "Live")

	// The account was made on the other instance.
	writer.click(`nav [href="/sign-in"]`, 200)
	writer.enter("Ann", "a wrong password", 422)
	writer.photographAll("guestbook-sign-in")
	writer.enter("", "a long password", 200)
	writer.expect(text(".flash"), "Welcome, Ann.")

	writer.sign("", "Hills at dusk, from the other instance.", upload(t, hills(t)), 200)
	writer.expect(text(".flash"), "Thank you for signing the book.")
	for _, each := range []tab{writer, reader} {
		each.expect(messages, "Hills at dusk, from the other instance.")
		each.expect(text("#entries .name"), "Ann")
		each.expect(count("#entries .member:not([hidden])"), "1")
		each.expect(`document.querySelector("#entries img").naturalWidth`, "1200")
	}
	reader.expect(count("#entries .new"), "1") // it came by the feed
	writer.photographAll("guestbook-signed-in")

	// Cookies ignore ports, so both instances get the session.
	for _, each := range []tab{writer, reader} {
		each.click(".brand", 200)
		each.expect(text("#user"), "Ann")
		each.expect(count(".flash"), "0")
	}
}

func TestGuestbookRedis_GuestbookMendsItsFeed(t *testing.T) {
	writer, reader, client := twoInstances(t)
	reader.fill("#message", "Half a thought")

	hub := stream.NewHub(stream.WithBackend(redishub.New(client, "guestbook:events")))
	defer hub.Close()
	for _, id := range []int{2, 10, 2, 1, 10, 3} {
		entry := fmt.Sprintf(`{"id": %d, "message": "%[1]d", "signed": "2024-02-29T12:00:00Z"}`, id)
		must(t, hub.Publish(t.Context(), "entries", stream.Event{Name: "entry", Data: entry}))
	}
	reader.expect(messages, "10,3,2,1")
	writer.sign("Guest", "kept", "", 200)
	reader.expect(messages, "kept,10,3,2,1")

	// The hub says "missed" when its history is lost, and the list is then what the store has.
	must(t, client.Del(t.Context(), "guestbook:events").Err())
	reader.expect(messages, "kept")
	writer.sign("Guest", "live again", "", 200)
	reader.expect(messages, "live again,kept")
	reader.expect(text("#status"), "Live")
	reader.expect(`document.querySelector("#message").value`, "Half a thought")
}
