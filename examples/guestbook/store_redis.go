package main

import (
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
)

const (
	lastIDKey   = "guestbook:last-id"
	entriesKey  = "guestbook:entries"  // a sorted set of JSON, scored by id
	picturesKey = "guestbook:pictures" // a hash, by id
	accountsKey = "guestbook:accounts" // a hash of JSON, by name in lower case
)

// A script runs as one step, so the bounds hold however many instances write.
var (
	addEntry = redis.NewScript(`
		local entries, pictures = KEYS[1], KEYS[2]
		local id, entry, picture, limit = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])
		redis.call("ZADD", entries, id, entry)
		if picture ~= "" then redis.call("HSET", pictures, id, picture) end
		while redis.call("ZCARD", entries) > limit do
			redis.call("HDEL", pictures, redis.call("ZPOPMIN", entries)[2])
		end
		return 1`)

	addAccount = redis.NewScript(`
		local accounts, name, account, limit = KEYS[1], ARGV[1], ARGV[2], tonumber(ARGV[3])
		if redis.call("HLEN", accounts) >= limit then return "full" end
		if redis.call("HSETNX", accounts, name, account) == 0 then return "taken" end
		return "added"`)
)

type redisStore struct{ client *redis.Client }

// NewRedisStore makes a store that all instances on one Redis share.
func NewRedisStore(client *redis.Client) Store { return redisStore{client} }

func (s redisStore) AddEntry(ctx context.Context, entry Entry, picture []byte) (id int64, err error) {
	if entry.ID, err = s.nextID(ctx); err != nil {
		return 0, err
	}
	encoded, err := json.Marshal(entry)
	if err != nil {
		return 0, err
	}
	return entry.ID, addEntry.Run(ctx, s.client, []string{entriesKey, picturesKey}, entry.ID, encoded, picture, maxEntries).Err()
}

func (s redisStore) nextID(ctx context.Context) (int64, error) {
	if err := s.client.SetNX(ctx, lastIDKey, firstID(), 0).Err(); err != nil {
		return 0, err
	}
	return s.client.Incr(ctx, lastIDKey).Result()
}

func (s redisStore) Entries(ctx context.Context) ([]Entry, error) {
	encoded, err := s.client.ZRangeArgs(ctx, redis.ZRangeArgs{Key: entriesKey, Start: 0, Stop: -1, Rev: true}).Result()
	if err != nil {
		return nil, err
	}
	entries := make([]Entry, len(encoded))
	for i := range entries {
		if err := json.Unmarshal([]byte(encoded[i]), &entries[i]); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func (s redisStore) Picture(ctx context.Context, id int64) ([]byte, error) {
	return s.field(ctx, picturesKey, strconv.FormatInt(id, 10))
}

func (s redisStore) AddAccount(ctx context.Context, account Account) error {
	encoded, err := json.Marshal(account)
	if err != nil {
		return err
	}
	outcome, err := addAccount.Run(ctx, s.client, []string{accountsKey}, strings.ToLower(account.Name), encoded, maxAccounts).Text()
	switch outcome {
	case "full":
		return errFull
	case "taken":
		return errNameTaken
	}
	return err
}

func (s redisStore) Account(ctx context.Context, name string) (account Account, err error) {
	encoded, err := s.field(ctx, accountsKey, strings.ToLower(name))
	if err == nil && encoded != nil {
		err = json.Unmarshal(encoded, &account)
	}
	return account, err
}

// field returns nil if the hash lacks it.
func (s redisStore) field(ctx context.Context, hash, name string) ([]byte, error) {
	value, err := s.client.HGet(ctx, hash, name).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	}
	return value, err
}
