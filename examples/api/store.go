package main

import (
	"cmp"
	"maps"
	"slices"
	"sync"
)

// Note is what the API keeps.
type Note struct {
	ID   int    `json:"id"`
	Text string `json:"text"`
}

// Store keeps notes in memory. It is a singleton, so every request shares it and it needs a lock.
type Store struct {
	mu     sync.Mutex
	notes  map[int]Note
	lastID int
}

// NewStore makes an empty store.
func NewStore() *Store { return &Store{notes: map[int]Note{}} }

// All lists the notes, oldest first.
func (s *Store) All() []Note {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.SortedFunc(maps.Values(s.notes), func(a, b Note) int { return cmp.Compare(a.ID, b.ID) })
}

// Find returns a note, and whether it exists.
func (s *Store) Find(id int) (Note, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	note, found := s.notes[id]
	return note, found
}

// Add keeps a new note under the next id.
func (s *Store) Add(text string) Note {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	s.notes[s.lastID] = Note{ID: s.lastID, Text: text}
	return s.notes[s.lastID]
}

// Replace changes a note, and reports whether it exists.
func (s *Store) Replace(note Note) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, found := s.notes[note.ID]
	if found {
		s.notes[note.ID] = note
	}
	return found
}

// Remove deletes a note, and reports whether it existed.
func (s *Store) Remove(id int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, found := s.notes[id]
	delete(s.notes, id)
	return found
}
