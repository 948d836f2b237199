package main

import (
	"bytes"
	"errors"
	"strconv"
	"testing"
)

func TestStore_MemoryStore(t *testing.T) { testStore(t, NewMemoryStore()) }

func testStore(t *testing.T, store Store) {
	t.Run("the oldest entry makes room", func(t *testing.T) { testEntries(t, store) })
	t.Run("no account makes room", func(t *testing.T) { testAccounts(t, store) })
}

func testEntries(t *testing.T, store Store) {
	var ids []int64
	for i := range maxEntries + 1 {
		id, err := store.AddEntry(t.Context(), Entry{Message: strconv.Itoa(i)}, []byte{0xff, byte(i)})
		must(t, err)
		ids = append(ids, id)
	}
	entries, err := store.Entries(t.Context())
	must(t, err)
	if len(entries) != maxEntries || entries[0].ID != ids[maxEntries] || entries[maxEntries-1].Message != "1" {
		t.Errorf("got %v", entries)
	}
	for id, want := range map[int64][]byte{ids[0]: nil, ids[1]: {0xff, 1}} {
		if got, err := store.Picture(t.Context(), id); err != nil || !bytes.Equal(got, want) {
			t.Errorf("picture %d: got %v (%v), want %v", id, got, err, want)
		}
	}
}

func testAccounts(t *testing.T, store Store) {
	must(t, store.AddAccount(t.Context(), Account{ID: "first", Name: "Ann"}))
	if err := store.AddAccount(t.Context(), Account{Name: "ANN"}); !errors.Is(err, errNameTaken) {
		t.Errorf("the same name: got %v", err)
	}
	for i := range maxAccounts - 1 {
		must(t, store.AddAccount(t.Context(), Account{Name: strconv.Itoa(i)}))
	}
	if err := store.AddAccount(t.Context(), Account{Name: "Late"}); !errors.Is(err, errFull) {
		t.Errorf("one too many: got %v", err)
	}
	for name, want := range map[string]string{"aNN": "first", "Late": ""} {
		if got, err := store.Account(t.Context(), name); err != nil || got.ID != want {
			t.Errorf("%s: got %v (%v), want the id %q", name, got, err, want)
		}
	}
}
