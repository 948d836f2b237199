package retries

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/gzhttp"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
	"github.com/flight/flight/engine/idempotency"
	"github.com/flight/flight/engine/sqltx"
)

const (
	keyHeader = "Idempotency-Key"
	replayed  = "Idempotent-Replayed"
)

// shop is an application whose routes all have the keys' middleware, and its client.
type shop struct {
	database
	*enginetest.Client
	t      *testing.T
	app    *flight.Engine
	events atomic.Int32
}

// onEachSetUp runs a test with each driver: plain, with gzip outside the keys, and with gzip inside them.
func onEachSetUp(t *testing.T, routes func(*flight.Router), test func(*shop), options ...idempotency.Option) {
	compress, err := gzhttp.NewWrapper(gzhttp.MinSize(1))
	must(t, err)
	for name, middleware := range map[string][]any{"plain": {useKeys}, "gzip outside": {compress, useKeys}, "gzip inside": {useKeys, compress}} {
		t.Run(name, func(t *testing.T) {
			onEachDriver(t, func(t *testing.T, d database) {
				s := &shop{database: d, t: t, app: d.newApp(options...)}
				s.app.Config.HoldLimit = 1000
				s.app.On(func(paid) { s.events.Add(1) })
				keyed := s.app.Group("", routes, middleware...)
				keyed.Route("POST|PUT /pay/@name", pay).Status(http.StatusCreated)
				s.Client = enginetest.New(t, s.app)
				s.Header.Set("Accept-Encoding", "gzip")
				s.Check = decompress
				test(s)
			})
		})
	}
}

func decompress(_ *http.Request, got *enginetest.Response) error {
	if got.Header.Get("Content-Encoding") != "gzip" {
		return nil
	}
	plain, err := gzip.NewReader(strings.NewReader(got.Body))
	if err != nil {
		return err
	}
	body, err := io.ReadAll(plain)
	got.Body = string(body)
	return err
}

func (s *shop) post(key, target string) *enginetest.Response {
	s.t.Helper()
	return s.With(keyHeader, key).PostJSON(target, `{"cents":5}`)
}

func (s *shop) expect(payments, keys, events int) {
	s.t.Helper()
	s.WaitForListeners()
	equal(s.t, "payments, keys and events", fmt.Sprint(s.count(s.t, "payments"), s.count(s.t, "idempotency_keys"), s.events.Load()), fmt.Sprint(payments, keys, events))
}

func TestAnswer_TheSameRequestIsReplayed(t *testing.T) {
	onEachSetUp(t, nil, func(s *shop) {
		for _, name := range []string{"a", "declined"} {
			first := s.post(name, "/pay/"+name).ExpectHeader(replayed, "")
			second := s.post(name, "/pay/"+name).ExpectStatus(first.Status).ExpectBody(first.Body)
			second.ExpectHeader(replayed, "true").ExpectHeader("Set-Cookie", "")
			for _, header := range []string{"Location", "ETag", "Content-Type"} {
				second.ExpectHeader(header, first.Header.Get(header))
			}
			s.With("Accept-Encoding", "identity").With(keyHeader, name).PostJSON("/pay/"+name, `{"cents":5}`).
				ExpectHeader("Content-Encoding", "").ExpectBody(first.Body)
			equal(s.t, "the status", first.Status, map[string]int{"a": 201, "declined": 402}[name])
		}
		s.expect(2, 2, 2)
	})
}

func TestAnswer_WhatRollsBackLeavesNoTrace(t *testing.T) {
	var fail func(c *flight.Context) error
	routes := func(r *flight.Router) {
		r.Post("/flaky", func(c *flight.Context, w *work, events *flight.Events) error {
			_, err := pay(c, w, events, "flaky")
			return cmp.Or(err, fail(c))
		})
	}
	onEachSetUp(t, routes, func(s *shop) {
		for status, failure := range map[int]func(*flight.Context) error{
			409: func(*flight.Context) error { return flight.Error(409, "") },
			418: func(c *flight.Context) error { return c.Text(418, "") },
			500: func(*flight.Context) error { panic("boom") },
		} {
			fail = failure
			s.post("k", "/flaky").ExpectStatus(status)
			s.expect(0, 0, 0)
		}
		fail = func(*flight.Context) error { return nil }
		s.post("k", "/flaky").ExpectStatus(200).ExpectHeader(replayed, "")
		s.post("k", "/flaky").ExpectStatus(200).ExpectHeader(replayed, "true")
		s.expect(1, 1, 1)
	})
}

func TestAnswer_AnExpiredKeyIsNew(t *testing.T) {
	onEachSetUp(t, nil, func(s *shop) {
		s.post("old", "/pay/a").ExpectStatus(201)
		s.post("kept", "/pay/b").ExpectStatus(201)
		db := s.observe(s.t)
		var expires int64
		must(s.t, db.QueryRow("SELECT max(expires_at) FROM idempotency_keys").Scan(&expires))
		equal(s.t, "the lifetime", time.Until(time.UnixMilli(expires)).Round(time.Hour), 3*time.Hour)
		expire := func() {
			_, err := db.Exec("UPDATE idempotency_keys SET expires_at = 1 WHERE key = $1", []byte("old"))
			must(s.t, err)
		}
		expire()
		again := s.post("old", "/pay/another").ExpectStatus(201).ExpectHeader(replayed, "")
		s.post("old", "/pay/another").ExpectBody(again.Body)
		expire()
		must(s.t, s.onSQL(db).store.DeleteExpired(s.t.Context()))
		s.expect(3, 1, 3)
	}, idempotency.Lifetime(3*time.Hour))
}

func TestAnswer_AnotherRequestWithTheKeyGets422(t *testing.T) {
	onEachSetUp(t, nil, func(s *shop) {
		s.post("k", "/pay/a").ExpectStatus(201)
		s.post("k", "/pay/b").ExpectStatus(422)
		s.post("k", "/pay/a?x=1").ExpectStatus(422)
		s.With(keyHeader, "k").PutJSON("/pay/a", `{"cents":5}`).ExpectStatus(422)
		s.With(keyHeader, "k").PostJSON("/pay/a", `{"cents":6}`).ExpectStatus(422)

		upload := func(text, name, content string) *enginetest.Response { // Each call makes a new boundary.
			return s.With(keyHeader, "u").Upload("/pay/u", url.Values{"memo": {text}}, enginetest.File{Field: "f", Name: name, Content: content})
		}
		large := strings.Repeat("x", 100_000)
		first := upload("a", "a.txt", large).ExpectStatus(201)
		upload("a", "a.txt", large).ExpectStatus(201).ExpectBody(first.Body)
		upload("b", "a.txt", large).ExpectStatus(422)
		upload("a", "b.txt", large).ExpectStatus(422)
		upload("a", "a.txt", large[1:]+"y").ExpectStatus(422)
		s.expect(2, 2, 2)
	})
}

func TestAnswer_WhileTheFirstRuns(t *testing.T) {
	var began, goOn chan struct{}
	routes := func(r *flight.Router) {
		r.Post("/slow", func(c *flight.Context, w *work, events *flight.Events) (string, error) {
			close(began)
			<-goOn
			return pay(c, w, events, "slow")
		})
	}
	onEachSetUp(t, routes, func(s *shop) {
		began, goOn = make(chan struct{}), make(chan struct{})
		var requests sync.WaitGroup
		requests.Go(func() { s.post("k", "/slow").ExpectStatus(200) })
		<-began
		if s.driver != "sqlite" { // SQLite waits for its one writer instead.
			s.post("k", "/slow").ExpectStatus(409).ExpectHeader("Retry-After", "1")
		} else {
			requests.Go(func() { s.post("k", "/slow").ExpectHeader(replayed, "true") })
		}
		close(goOn)
		requests.Wait()
		for range 8 { // Replays do not get in each other's way.
			requests.Go(func() { s.post("k", "/slow").ExpectStatus(200).ExpectHeader(replayed, "true") })
		}
		requests.Wait()
		s.expect(1, 1, 1)
	})
}

func TestAnswer_ABadKeyGets400(t *testing.T) {
	routes := func(r *flight.Router) {
		r.Route("GET|POST /key", func(keys *idempotency.Keys) string { return keys.Key() })
	}
	onEachSetUp(t, routes, func(s *shop) {
		for _, key := range []string{"", " ", `""`, `"a`, `"a", "b"`, strings.Repeat("k", 256)} {
			s.post(key, "/pay/a").ExpectStatus(400).ExpectContains(keyHeader)
		}
		repeated := httptest.NewRequest("POST", "/pay/a", nil)
		repeated.Header[keyHeader] = []string{"a", "a"}
		s.Do(repeated).ExpectStatus(400)
		s.PostJSON("/pay/a", "{}").ExpectStatus(400).ExpectContains("is required")
		s.Get("/key").ExpectStatus(200)

		for bare, quoted := range map[string]string{`a"b\`: `"a\"b\\"`, strings.Repeat("k", 255): `"` + strings.Repeat("k", 255) + `"`, "\xff": "\"\xff\""} {
			s.post(quoted, "/key").ExpectBody(bare)
			s.post(bare, "/key").ExpectHeader(replayed, "true")
		}
		s.expect(0, 3, 0)
	}, idempotency.Required())
}

func TestAnswer_WithoutAKeyNothingIsStored(t *testing.T) {
	onEachSetUp(t, nil, func(s *shop) {
		s.PostJSON("/pay/a", "{}").ExpectStatus(201)
		s.PostJSON("/pay/a", "{}").ExpectStatus(201)
		s.expect(2, 0, 2)
	})
}

func TestAnswer_AResponseThatCannotBeHeldGets500(t *testing.T) {
	var noise strings.Builder // It does not compress.
	for range 200 {
		noise.WriteString(rand.Text())
	}
	writers := map[string]func(*flight.Context){
		"large":   func(c *flight.Context) { _, _ = io.WriteString(c, noise.String()) },
		"flushed": func(c *flight.Context) { _, _ = io.WriteString(c, "ok"); c.Response().Flush() },
	}
	routes := func(r *flight.Router) {
		r.Post("/write/@how", func(c *flight.Context, w *work, events *flight.Events, how string) error {
			_, err := pay(c, w, events, how)
			writers[how](c)
			return err
		})
		r.Post("/reader", func() io.Reader { return io.NopCloser(bytes.NewBufferString("small")) })
	}
	onEachSetUp(t, routes, func(s *shop) {
		for how := range writers {
			s.post("k", "/write/"+how).ExpectStatus(500).ExpectHeader("Content-Type", "application/problem+json")
		}
		s.expect(0, 0, 0)
		s.post("k", "/reader").ExpectBody("small")
		s.post("k", "/reader").ExpectBody("small").ExpectHeader(replayed, "true")
	})
}

func TestAnswer_AnOwnerSeesOnlyItsOwn(t *testing.T) {
	onEachSetUp(t, nil, func(s *shop) {
		seen := map[string]bool{}
		for _, c := range []struct{ owner, key string }{{"ann", "k"}, {"bob", "k"}, {"", "k"}, {"an", "nk"}, {"ANN", "k"}} {
			send := func() *enginetest.Response {
				return s.With("X-Owner", c.owner).With(keyHeader, c.key).PostJSON("/pay/a", "{}")
			}
			first := send().ExpectStatus(201).ExpectHeader(replayed, "")
			send().ExpectBody(first.Body)
			seen[first.Body] = true
		}
		equal(s.t, "different receipts", len(seen), 5)
	})
}

func TestKeys_WorkThatIsNotStoredDoesNotCommit(t *testing.T) {
	onEachDriver(t, func(t *testing.T, d database) {
		app := d.newApp()
		swallowing := func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error { _ = next(c); return c.Text(200, "fallback") }
		}
		app.Post("/swallowed", func(c *flight.Context, w *work, events *flight.Events) error {
			_, err := pay(c, w, events, "a")
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}).Use(swallowing, useKeys)
		app.Post("/pass/@name", func() bool { return true }).Use(useKeys)
		app.Post("/pass/*", pay).Use(useKeys, useKeys)
		client := enginetest.New(t, app).With(keyHeader, "k")
		client.PostJSON("/swallowed", "{}").ExpectStatus(500)
		equal(t, "payments", d.count(t, "payments"), 0)
		first := client.PostJSON("/pass/a", "{}").ExpectStatus(200)
		client.PostJSON("/pass/a", "{}").ExpectBody(first.Body)
	})
}

func TestKeys_AStoreOnThePoolIsRefused(t *testing.T) {
	d := newDatabase(t, "sqlite")
	app := d.newApp()
	app.Override(func(db *sql.DB) *idempotency.Keys { return idempotency.New(idempotency.SQLite(db), "") })
	app.Post("/pay/@name", pay).Use(useKeys)
	enginetest.New(t, app).With(keyHeader, "k").PostJSON("/pay/a", "{}").ExpectStatus(500)
}

// The twin commits after this request's snapshot was taken, and before it claims the key.
func TestKeys_AnOldSnapshotDoesNotRunTheHandlerAgain(t *testing.T) {
	d := newDatabase(t, "sql")
	app := d.newApp()
	app.Override(sqltx.With(sql.TxOptions{Isolation: sql.LevelRepeatableRead}))
	var client *enginetest.Client
	app.Post("/pay/@name", pay).Use(func(ctx context.Context, r *http.Request, w *work) error {
		err := w.exec(ctx, "SELECT 1")
		if r.Header.Get("X-Slow") != "" {
			client.PostJSON("/pay/a", "{}").ExpectStatus(200)
		}
		return err
	}, useKeys)
	client = enginetest.New(t, app).With(keyHeader, "k")
	client.With("X-Slow", "1").PostJSON("/pay/a", "{}").ExpectStatus(409)
	equal(t, "payments", d.count(t, "payments"), 1)
}

// The files are frozen: they hold a table of format version 1, with two keys that expire in the year 2200.
func TestKeys_Version1StillReplays(t *testing.T) {
	onEachDriver(t, func(t *testing.T, d database) {
		file := map[bool]string{true: "sqlite", false: "postgres"}[d.driver == "sqlite"]
		dump, err := os.ReadFile("testdata/version-1-" + file + ".sql")
		must(t, err)
		_, err = d.observe(t).Exec(string(dump))
		must(t, err)
		app := d.newApp()
		app.Post("/pay/@name", pay).Use(useKeys)
		client := enginetest.New(t, app).With("X-Owner", "ann").With(keyHeader, "k")
		client.PostJSON("/pay/a?x=1", `{"cents":5}`).ExpectStatus(201).ExpectHeader("Location", "/receipts/7").ExpectBody("receipt 7")
		client.With(keyHeader, "u").Upload("/pay/a", url.Values{"memo": {"hi"}}, enginetest.File{Field: "f", Name: "a.txt", ContentType: "text/plain", Content: "text"}).
			ExpectStatus(201).ExpectBody("receipt 7")
	})
}
