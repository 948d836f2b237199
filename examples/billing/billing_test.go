package main

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/flight/flight/engine/enginetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// postgresSchema returns the URL of an empty schema, or skips the test.
func postgresSchema(t *testing.T) string {
	address, err := url.Parse(os.Getenv("FLIGHT_TEST_POSTGRES"))
	must(t, err)
	if address.Scheme == "" {
		t.Skip("needs PostgreSQL: set FLIGHT_TEST_POSTGRES to its URL")
	}
	db, err := sql.Open("pgx", address.String())
	must(t, err)
	name := fmt.Sprint("billing_", rand.Uint32())
	_, err = db.Exec("CREATE SCHEMA " + name)
	must(t, err)
	t.Cleanup(func() {
		_, err := db.Exec("DROP SCHEMA " + name + " CASCADE")
		must(t, errors.Join(err, db.Close()))
	})
	query := address.Query()
	query.Set("search_path", name)
	address.RawQuery = query.Encode()
	return address.String()
}

// keyFor returns a client with a new API key.
type keyFor func(account, role string) *enginetest.Client

// onEachDatabase runs a test with a writer of the account acme, which has one customer with one invoice.
func onEachDatabase(t *testing.T, test func(t *testing.T, acme *enginetest.Client, as keyFor)) {
	for name, address := range map[string]func(*testing.T) string{
		"SQLite":     func(t *testing.T) string { return filepath.Join(t.TempDir(), "billing.db") },
		"PostgreSQL": postgresSchema,
	} {
		t.Run(name, func(t *testing.T) {
			app := newApp(Settings{address(t)})
			app.Post("/keys/@account/@role", addKey).Hide()
			client := enginetest.New(t, app)
			as := func(account, role string) *enginetest.Client {
				return client.With("X-Api-Key", client.PostForm("/keys/"+account+"/"+role, nil).ExpectStatus(200).Body)
			}
			acme := as("acme", writer)
			acme.PostJSON("/v1/customers", `{"name":"Ann"}`).ExpectStatus(201).ExpectHeader("Location", "/v1/customers/1")
			acme.PostJSON("/v1/customers/1/invoices", `{"cents":1200}`).ExpectStatus(201).ExpectHeader("Location", invoice)
			test(t, acme, as)
		})
	}
}

const invoice = "/v1/customers/1/invoices/1"

func TestBilling_KeysHaveAccountsAndRoles(t *testing.T) {
	onEachDatabase(t, func(_ *testing.T, acme *enginetest.Client, as keyFor) {
		acme.With("X-Api-Key", "wrong").Get("/v1/customers/9").ExpectStatus(401)
		as("acme", reader).Get(invoice).ExpectJSON(`{"id":1,"cents":1200,"memo":"","paid":false}`)
		as("acme", reader).PostJSON("/v1/customers", `{"name":"Bob"}`).ExpectStatus(403)
		as("other", writer).Get(invoice).ExpectStatus(404)
		as("other", writer).Get("/v1/customers").ExpectJSON(`[]`)
	})
}

func TestBilling_PagesFollowTheirLinks(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, acme *enginetest.Client, _ keyFor) {
		for range 4 {
			acme.PostJSON("/v1/customers/1/invoices", `{"cents":1}`).ExpectStatus(201)
		}
		var pages [][]struct{ ID int }
		for next := "/v1/customers/1/invoices?limit=2"; next != ""; {
			var page []struct{ ID int }
			link := acme.Get(next).ExpectStatus(200).Decode(&page).Header.Get("Link")
			next, _, _ = strings.Cut(strings.TrimPrefix(link, "<"), ">")
			pages = append(pages, page)
		}
		if got := fmt.Sprint(pages); got != "[[{1} {2}] [{3} {4}] [{5}]]" {
			t.Errorf("the pages are %s", got)
		}
	})
}

func TestBilling_PaymentHappensOnce(t *testing.T) {
	onEachDatabase(t, func(_ *testing.T, acme *enginetest.Client, _ keyFor) {
		pay := func(key, card string) *enginetest.Response {
			return acme.With("Idempotency-Key", key).PostJSON(invoice+"/payments", NewPayment{Card: card})
		}
		acme.PostJSON(invoice+"/payments", NewPayment{Card: "good"}).ExpectStatus(400)
		const declined = `{"type":"https://example.com/problems/card-declined","title":"Payment Required","status":402,
			"detail":"the card was declined","payment_id":1}`
		pay("a", "declined").ExpectStatus(402).ExpectJSON(declined)
		pay("a", "declined").ExpectStatus(402).ExpectJSON(declined).ExpectHeader("Idempotent-Replayed", "true")
		pay("b", "good").ExpectStatus(201).ExpectJSON(`{"id":2,"status":"accepted"}`)
		pay("b", "good").ExpectStatus(201).ExpectJSON(`{"id":2,"status":"accepted"}`)
		pay("c", "good").ExpectStatus(409)
		acme.Get(invoice + "/payments").ExpectJSON(`[{"id":1,"status":"declined"},{"id":2,"status":"accepted"}]`)
	})
}

// asSeen returns a client whose requests are conditional on the invoice as it is now.
func asSeen(client *enginetest.Client) *enginetest.Client {
	return client.With("If-Match", client.Get(invoice).Header.Get("ETag"))
}

func TestPatch_NeedsTheCurrentTag(t *testing.T) {
	onEachDatabase(t, func(_ *testing.T, acme *enginetest.Client, as keyFor) {
		first := asSeen(acme)
		acme.PatchJSON(invoice, `{"memo":"May"}`).ExpectStatus(428)
		asSeen(as("acme", reader)).PatchJSON(invoice, `{"memo":"May"}`).ExpectStatus(403)
		first.PatchJSON(invoice, `{"cents":0}`).ExpectStatus(422)
		first.PatchJSON(invoice, `{"cents":null}`).ExpectStatus(422)
		tag := first.PatchJSON(invoice, `{"memo":"May"}`).ExpectStatus(200).Header.Get("ETag")
		first.PatchJSON(invoice, `{"memo":"June"}`).ExpectStatus(412)
		acme.With("If-None-Match", tag).Get(invoice).ExpectStatus(304)
		acme.With("If-Match", tag).PatchJSON(invoice, `{"cents":5}`).ExpectJSON(`{"id":1,"cents":5,"memo":"May","paid":false}`)
		acme.With("Idempotency-Key", "a").PostJSON(invoice+"/payments", NewPayment{Card: "good"}).ExpectStatus(201)
		asSeen(acme).PatchJSON(invoice, `{"cents":1}`).ExpectStatus(409)
	})
}

func TestPatch_OneOfTwoAtOnceWins(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, acme *enginetest.Client, _ keyFor) {
		for round := range 20 {
			client := asSeen(acme)
			var answers [2]*enginetest.Response
			var both sync.WaitGroup
			for i := range answers {
				both.Go(func() { answers[i] = client.PatchJSON(invoice, fmt.Sprintf(`{"memo":"%d of %d"}`, i, round)) })
			}
			both.Wait()
			slices.SortFunc(answers[:], func(a, b *enginetest.Response) int { return a.Status - b.Status })
			answers[1].ExpectStatus(412)
			acme.Get(invoice).ExpectJSON(answers[0].ExpectStatus(200).Body)
		}
	})
}

func TestBilling_DocumentShowsKeysAndRoles(t *testing.T) {
	type operation struct {
		Parameters []struct{ Name string }
		Security   []map[string][]string
		Responses  map[string]struct{}
	}
	var document struct {
		Paths map[string]map[string]operation
	}
	enginetest.New(t, newApp(Settings{filepath.Join(t.TempDir(), "billing.db")})).Get("/openapi.json").Decode(&document)
	payments := document.Paths["/v1/customers/{customer_id}/invoices/{invoice_id}/payments"]
	for method, want := range map[string]string{
		"post": "[{customer_id} {invoice_id} {Idempotency-Key}] [map[key:[writer]]] [201 400 401 402 403 404 409 413 415 422 default]",
		"get":  "[{customer_id} {invoice_id} {after} {limit}] [map[key:[]]] [200 400 401 404 422 default]",
	} {
		op := payments[method]
		if got := fmt.Sprint(op.Parameters, op.Security, slices.Sorted(maps.Keys(op.Responses))); got != want {
			t.Errorf("%s has %s, want %s", method, got, want)
		}
	}
}
