package main

import (
	"slices"
	"sync"
	"time"
)

// maxEntries bounds the book's memory: the oldest entry makes room for a new one.
const maxEntries = 100

// Entry is what a visitor has left.
type Entry struct {
	ID      int64     `json:"id"`
	Name    string    `json:"name"`
	Message string    `json:"message"`
	Signed  time.Time `json:"signed"`
	Picture *Picture  `json:"-"`
}

// Book keeps the entries. It is a singleton, so every request shares it and it needs a lock.
type Book struct {
	mu      sync.Mutex
	entries []Entry
	lastID  int64
	changed chan struct{}
}

// NewBook makes an empty book. Its ids start at the clock, so that a tab left open over a restart misses nothing.
func NewBook() *Book {
	return &Book{lastID: time.Now().UnixMilli(), changed: make(chan struct{})}
}

// Add keeps an entry under the next id, and wakes the feeds.
func (b *Book) Add(entry Entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.lastID++
	entry.ID, entry.Signed = b.lastID, time.Now().UTC()
	b.entries = append(b.entries, entry)
	b.entries = slices.Delete(b.entries, 0, max(0, len(b.entries)-maxEntries))
	close(b.changed)
	b.changed = make(chan struct{})
}

// After gives the entries that follow an id, oldest first, and a channel that closes when there are more.
// Readers keep their own place, so a slow one holds nobody up.
func (b *Book) After(id int64) ([]Entry, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(b.entries), func(e Entry) bool { return e.ID <= id }), b.changed
}

// Picture gives an entry's picture, or nil.
func (b *Book) Picture(id int64) *Picture {
	b.mu.Lock()
	defer b.mu.Unlock()
	if i := slices.IndexFunc(b.entries, func(e Entry) bool { return e.ID == id }); i >= 0 {
		return b.entries[i].Picture
	}
	return nil
}
