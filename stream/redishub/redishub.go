// Package redishub lets the hubs of several instances share their events, on a Redis stream:
//
//	hub := stream.NewHub(stream.WithBackend(redishub.New(client, "shop:events")))
//
// It needs Redis 6.2 or later. Redis Cluster and Sentinel are untested.
// It does not import Flight, so that its module installs beside any version of it.
package redishub

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	pageSize = 256 // The most entries in one reply.
	longPoll = time.Second
)

// Backend is a stream.Backend on Redis. Its methods are for the hub to call.
type Backend struct {
	client redis.UniversalClient
	key    string
	recent atomic.Pointer[string] // The ID of an entry near the log's end, or nil.
}

// New returns a backend that keeps the events under one key, which nothing else may write to. Hubs with the same
// key share their events. A hub keeps one connection of the client's pool busy. The caller must close the client.
func New(client redis.UniversalClient, key string) *Backend {
	if client == nil || key == "" {
		panic("redishub: New needs a client and a key")
	}
	return &Backend{client: client, key: key}
}

// Read calls each for the entries after an ID. If the key is missing, it starts a new log there.
func (b *Backend) Read(ctx context.Context, after string, each func(previous, id, topic string, frame []byte)) error {
	const fields = 4
	for {
		var page []string
		name, number, _ := strings.Cut(after, "-")
		err := b.within(ctx, func() (err error) {
			page, err = b.client.Eval(ctx, readScript, []string{b.key}, newName(), name, number, pageSize).StringSlice()
			return err
		})
		if err != nil {
			return err
		}
		for entry := page; len(entry) >= fields; entry = entry[fields:] {
			each(entry[0], entry[1], entry[2], []byte(entry[3]))
			after = entry[1]
		}
		if len(page) > 0 {
			b.recent.Store(new(after))
		}
		if len(page) < pageSize*fields {
			return nil
		}
	}
}

// Wait blocks until there is an entry after an ID, or for a second.
func (b *Backend) Wait(ctx context.Context, after string) error {
	_, number, _ := strings.Cut(after, "-")
	arguments := &redis.XReadArgs{Streams: []string{b.key, cmp.Or(number, "0")}, Count: 1, Block: longPoll}
	return b.within(ctx, func() error {
		if err := b.client.XRead(ctx, arguments).Err(); !errors.Is(err, redis.Nil) {
			return err
		}
		return nil
	})
}

// within runs call, but returns as soon as ctx ends, which go-redis does not do while it waits for a reply. The
// call then continues in the background until the client's own timeouts end it.
func (b *Backend) within(ctx context.Context, call func() error) (err error) {
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("redishub: key %q: %w", b.key, err)
	}
	return nil
}

// newName returns a random name, which a script uses if it has to start a new log.
func newName() string { return rand.Text()[:10] }
