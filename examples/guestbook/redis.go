package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

// OpenRedis connects at start-up, so that a wrong address shows then. The engine closes the client.
func OpenRedis(settings *Settings) (*redis.Client, error) {
	url := settings.Redis
	if !strings.Contains(url, "://") {
		url = "redis://" + url
	}
	options, err := redis.ParseURL(url)
	if err != nil { // It may quote a password.
		return nil, errors.New("the address of Redis must be host:port, or a redis://, rediss:// or unix:// URL")
	}
	client := redis.NewClient(options)
	if err := client.Ping(context.Background()).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("no answer from Redis: %w", err), client.Close())
	}
	return client, nil
}

// NewRedisHub makes a hub whose events reach the visitors of every instance.
func NewRedisHub(client *redis.Client) *stream.Hub {
	return stream.NewHub(stream.WithBackend(redishub.New(client, "guestbook:events")))
}
