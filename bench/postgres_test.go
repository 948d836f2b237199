package main

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestPostgres_EveryContenderAnswers(t *testing.T) {
	if _, err := exec.LookPath("wrk"); err != nil || os.Getenv(postgresVariable) == "" {
		t.Skip("needs wrk and PostgreSQL: run the tests through .ci/postgres")
	}
	var out strings.Builder
	err := report{&out, stopwatch{rounds: 1}}.onPostgres(small)
	if err != nil || strings.Count(out.String(), " ms |") != 3 {
		t.Errorf("got %v and %q, want a row for echo and for Flight both ways", err, &out)
	}
}

func TestPostgres_FindsTheArchivesRecord(t *testing.T) {
	if os.Getenv(postgresVariable) == "" {
		t.Skip("needs PostgreSQL: run the tests through .ci/postgres")
	}
	db, err := openPostgres(t.Context(), os.Getenv(postgresVariable))
	if err != nil {
		t.Fatal(err)
	}
	w := wiring{storage: db}
	got, err := w.showAtDesk(t.Context(), nil, 42)
	if err := errors.Join(err, db.close()); err != nil || got.Title != archive[41].Title {
		t.Errorf("got %v and %v, want %v", got, err, archive[41])
	}
}
