package main

import (
	"strings"
	"testing"

	"github.com/flight/flight/internal/tests/redistest"
)

func TestRedis_RedisStore(t *testing.T) {
	client, err := OpenRedis(&Settings{Redis: redistest.New(t).URL()})
	must(t, err)
	defer client.Close()
	testStore(t, NewRedisStore(client))
}

func TestRedis_RedisNeedsASessionKey(t *testing.T) {
	err := newApp(Settings{Redis: redistest.New(t).URL()}).Build()
	if err == nil || !strings.Contains(err.Error(), "GUESTBOOK_SESSION_KEY") {
		t.Errorf("got %v", err)
	}
}

func TestRedis_BadAddressIsNotQuoted(t *testing.T) {
	_, err := OpenRedis(&Settings{Redis: "redis://:secret@127.0.0.1:port"})
	if err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}
