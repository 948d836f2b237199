package main

import (
	"context"
	"slices"
	"strings"
	"sync"
)

// memoryStore is a singleton, so every request shares it and it needs a lock.
type memoryStore struct {
	mu       sync.Mutex
	lastID   int64
	entries  []Entry
	pictures map[int64][]byte
	accounts map[string]Account
}

// NewMemoryStore makes a store that lasts as long as the process.
func NewMemoryStore() Store {
	return &memoryStore{lastID: firstID(), pictures: map[int64][]byte{}, accounts: map[string]Account{}}
}

func (s *memoryStore) AddEntry(_ context.Context, entry Entry, picture []byte) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	entry.ID = s.lastID
	s.entries, s.pictures[entry.ID] = slices.Insert(s.entries, 0, entry), picture
	if len(s.entries) > maxEntries {
		delete(s.pictures, s.entries[maxEntries].ID)
		s.entries = s.entries[:maxEntries]
	}
	return entry.ID, nil
}

func (s *memoryStore) Entries(context.Context) ([]Entry, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.entries), nil
}

func (s *memoryStore) Picture(_ context.Context, id int64) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.pictures[id], nil
}

func (s *memoryStore) AddAccount(_ context.Context, account Account) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.accounts) >= maxAccounts {
		return errFull
	}
	key := strings.ToLower(account.Name)
	if _, taken := s.accounts[key]; taken {
		return errNameTaken
	}
	s.accounts[key] = account
	return nil
}

func (s *memoryStore) Account(_ context.Context, name string) (Account, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.accounts[strings.ToLower(name)], nil
}
