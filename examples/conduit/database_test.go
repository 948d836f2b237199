package main

import (
	"bytes"
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// databaseFrom makes a file by running a script.
func databaseFrom(t *testing.T, script string) string {
	path := filepath.Join(t.TempDir(), "old.db")
	db, err := sql.Open("sqlite", path)
	must(t, err)
	_, err = db.Exec(script)
	must(t, err)
	must(t, db.Close())
	return path
}

func TestDatabase_Version1DatabaseOpensWhole(t *testing.T) {
	script, err := os.ReadFile("testdata/version1.sql")
	must(t, err)
	s := siteAt(t, databaseFrom(t, string(script)))
	if version, err := schemaVersion(s.database().reader); err != nil || version != len(migrations) {
		t.Fatalf("the version is %d, %v", version, err)
	}
	var bob UserResponse
	s.send("", "POST", "/users/login", account("bob", "secret")).ExpectStatus(200).Decode(&bob)
	s.expectList(bob.User.Token, "/articles/feed", 1, "kept")
	s.send(bob.User.Token, "GET", "/articles/kept", "").ExpectJSON(ArticleResponse{Article{Preview{
		Slug: "kept", Title: "Kept", Description: "About", TagList: tagList{"a", "b"},
		CreatedAt: "2026-01-02T03:04:05.060Z", UpdatedAt: "2026-01-03T00:00:00.000Z", Favorited: true, FavoritesCount: 1,
		Author: Profile{Username: "ann", Bio: "Hi", Image: "ann.png", Following: true},
	}, "Text"}})
	s.send("", "GET", "/articles/kept/comments", "").ExpectContains(`"body":"Still here"`)
	token, err := (&Tokens{secret: []byte("the secret of version 1")}).issue(1)
	must(t, err)
	s.send(token, "GET", "/user", "").ExpectStatus(200).ExpectContains("ann@example.com")
}

func TestDatabase_UnknownDatabaseIsRefusedUnchanged(t *testing.T) {
	for script, want := range map[string]string{
		`CREATE TABLE t (x); PRAGMA user_version = 99`:                            "version 99",
		`PRAGMA journal_mode = WAL; CREATE TABLE t (x); PRAGMA user_version = 98`: "version 98",
		`CREATE TABLE t (x)`: "another program",
	} {
		path := databaseFrom(t, script)
		before, err := os.ReadFile(path)
		must(t, err)
		if err := appAt(t, path).Build(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Build gave %v, want %q", err, want)
		}
		after, err := os.ReadFile(path)
		must(t, err)
		if !bytes.Equal(before, after) {
			t.Errorf("the file of %q was changed", script)
		}
	}
}

func TestDatabase_FileIsWhereItWasAskedAndDurable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b#c%41.db")
	writer := siteAt(t, path).database().writer
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2", "foreign_keys": "1"} {
		var got string
		must(t, writer.QueryRow("PRAGMA "+pragma).Scan(&got))
		if got != want {
			t.Errorf("%s is %s, want %s", pragma, got, want)
		}
	}
	_, err := os.Stat(path + "-wal")
	must(t, err)
}

func TestDatabase_FailedCommitReturns500AndStoresNothing(t *testing.T) {
	s := newSite(t)
	ann := s.register("ann")
	_, err := s.database().writer.Exec(`
		CREATE TABLE trap (user_id INTEGER REFERENCES users DEFERRABLE INITIALLY DEFERRED);
		CREATE TRIGGER spring AFTER INSERT ON articles WHEN new.title = 'Doomed' BEGIN INSERT INTO trap VALUES (-1); END`)
	must(t, err)
	for _, body := range []string{"Text", strings.Repeat("x", 2<<20)} { // the second is past the default HoldLimit
		s.send(ann, "POST", "/articles", draft("Doomed", body, "lost")).ExpectStatus(500).ExpectJSON(errorBody("internal server error"))
	}
	s.publish(ann, "Fine")
	s.expectList("", "/articles", 1, "fine")
	s.send("", "GET", "/tags", "").ExpectJSON(`{"tags":[]}`)
}
