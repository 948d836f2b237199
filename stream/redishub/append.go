package redishub

// An append can fail without telling whether Redis has run it. That is the usual end of a TLS connection
// which Redis has closed while it was idle, so it has to be sent again, and must still add only one entry.
//
// So an append has a token, which is stored with its entry, and names a recent entry. The script looks
// for the token among the entries after that one, and adds nothing if it is there. If it cannot see all
// of those, it adds nothing either. Such an append is sent again only if no earlier attempt can have run.

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/redis/go-redis/v9"
)

// sentOnce keeps go-redis from sending a command again by itself, since Append has to know of each attempt.
type sentOnce struct{ *redis.Cmd }

func (sentOnce) NoRetry() bool { return true }

// spareAttempts is for connections that break while they are in use.
const spareAttempts = 3

var errUncertain = errors.New("the log has changed too much to tell whether the event was added")

// Append adds an event at most once, and trims the stream.
func (b *Backend) Append(ctx context.Context, topic string, frame []byte, maxEntries, maxBytes int) error {
	return b.within(ctx, func() error {
		token, recent := rand.Text()[:16], b.recentID()
		var lost error // It is that of an attempt which may have run.
		// Every idle connection may have been closed.
		for failures := spareAttempts + int(b.client.PoolStats().IdleConns); failures > 0; {
			name, number, _ := strings.Cut(recent, "-")
			command := redis.NewCmd(ctx, "eval", appendScript, 1, b.key, newName(), topic, frame, maxEntries, maxBytes, token, name, number)
			command.SetFirstKeyPos(3)
			_ = b.client.Process(ctx, sentOnce{command}) // The command keeps the error.
			reply, err := command.StringSlice()
			switch {
			case err != nil && (ctx.Err() != nil || !isBrokenConnection(err)):
				return err
			case err != nil:
				lost = err
				failures--
			case reply[0] == "added":
				b.recent.Store(&reply[1])
				return nil
			case lost != nil:
				return errors.Join(lost, errUncertain)
			default:
				recent = reply[1]
			}
		}
		return lost
	})
}

func (b *Backend) recentID() string {
	if id := b.recent.Load(); id != nil {
		return *id
	}
	return ""
}

// isBrokenConnection reports false for an answer of Redis, and for a Redis that cannot be reached at all.
func isBrokenConnection(err error) bool {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Op != "dial"
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
