package redishub

// An append can fail without showing whether Redis has run it. That usually happens on a TLS connection which Redis
// closed while it was idle. The append must then be sent again, and must still add only one entry.
//
// So each append has a random token, which is stored with its entry, and passes the ID of a recent entry. The
// script looks for the token among the entries after that ID, and adds nothing if it is there. If some of those
// entries are gone, the script adds nothing and replies "uncertain". The append is then sent again with a newer ID,
// but only if no earlier attempt can have run.
//
// A first attempt can be delayed in the network until after its own retry, so it may have to look for the token
// too. It does so only if some retry has added an entry since the recent ID. Usually none has. An append then reads
// no other entries, and succeeds however quickly other publishers evict the history.

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/redis/go-redis/v9"
)

// sentOnce keeps go-redis from sending a command again by itself, since Append has to track each attempt.
type sentOnce struct{ *redis.Cmd }

func (sentOnce) NoRetry() bool { return true }

// extraAttempts is how many attempts Append makes beyond one for each idle connection.
// They are for connections that break while they are in use.
const extraAttempts = 3

var errUncertain = errors.New("the log has changed too much to tell whether the event was added")

// appendCall is one call of Append, over all of its attempts.
type appendCall struct {
	topic                string
	frame                []byte
	maxEntries, maxBytes int
	token                string
	recent               string // The ID after which to look for the token. It must not change once an attempt may have run.
	lost                 error  // The error of an attempt that may have run, or nil.
}

// Append adds an event at most once, and trims the stream. It tries again after a broken connection, such as an
// idle one that Redis has closed.
//
// If it returns an error, the event was added once or not at all. That happens when Redis stays unavailable, when
// connections keep breaking, or when a connection breaks and the stream no longer shows whether the event arrived.
func (b *Backend) Append(ctx context.Context, topic string, frame []byte, maxEntries, maxBytes int) error {
	call := &appendCall{
		topic: topic, frame: frame, maxEntries: maxEntries, maxBytes: maxBytes,
		token: rand.Text()[:16], recent: b.recentID(),
	}
	return b.within(ctx, func() error { return b.appendWithRetries(ctx, call) })
}

func (b *Backend) appendWithRetries(ctx context.Context, call *appendCall) error {
	// Every idle connection may have been closed.
	failuresLeft := extraAttempts + int(b.client.PoolStats().IdleConns)
	for ctx.Err() == nil {
		added, lastID, err := b.attempt(ctx, call)
		switch {
		case err != nil:
			failuresLeft--
			if failuresLeft == 0 || !isBrokenConnection(err) {
				return err
			}
			if call.recent != "" { // Without a recent ID, the script adds nothing.
				call.lost = err
			}
		case added:
			b.recent.Store(&lastID)
			return nil
		case call.lost != nil:
			b.recent.Store(&lastID) // The next append should not fail for the same stale ID.
			return errors.Join(call.lost, errUncertain)
		default:
			call.recent = lastID
		}
	}
	return ctx.Err()
}

// attempt runs the script once. It returns the ID of the log's last entry, whether or not the event is in the log.
func (b *Backend) attempt(ctx context.Context, call *appendCall) (added bool, lastID string, err error) {
	name, number, _ := strings.Cut(call.recent, "-")
	isRetry := call.lost != nil
	command := redis.NewCmd(ctx, "eval", appendScript, 1, b.key, newName(),
		call.topic, call.frame, call.maxEntries, call.maxBytes, call.token, name, number, isRetry)
	command.SetFirstKeyPos(3)
	if err := b.client.Process(ctx, sentOnce{command}); err != nil {
		return false, "", err
	}
	reply, err := command.StringSlice()
	if err != nil {
		return false, "", err
	}
	return reply[0] == "added", reply[1], nil
}

func (b *Backend) recentID() string {
	if id := b.recent.Load(); id != nil {
		return *id
	}
	return ""
}

// isBrokenConnection reports whether err comes from an established connection that broke.
// It is false for an error reply from Redis, and for a failure to connect.
func isBrokenConnection(err error) bool {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Op != "dial"
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
