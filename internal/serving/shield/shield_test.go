package shield_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/internal/serving/shield"
)

type key struct{}

func wantErr(t *testing.T, what string, ctx context.Context, want error) {
	t.Helper()
	if got := ctx.Err(); !errors.Is(got, want) {
		t.Errorf("%s: the error is %v, want %v", what, got, want)
	}
}

func TestShield_EndsWithItsSourceBeforeFreezeReturns(t *testing.T) {
	reason := errors.New("reason")
	source, cancel := context.WithCancelCause(t.Context())
	s := shield.New(source, nil)
	derived, stop := context.WithCancel(context.WithValue(s, key{}, 1))
	defer stop()
	cancel(reason)
	s.Freeze()
	wantErr(t, "derived", derived, context.Canceled)
	if cause := context.Cause(derived); !errors.Is(cause, reason) {
		t.Errorf("the cause is %v", cause)
	}
}

func TestShield_OutlivesItsDeadlineWhileFrozen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		frozen, open := shield.New(source, nil), shield.New(source, nil)
		frozen.Freeze()
		<-open.Done()
		wantErr(t, "open", open, context.DeadlineExceeded)
		wantErr(t, "frozen", frozen, nil)
		if _, ok := frozen.Deadline(); ok {
			t.Error("a frozen shield has a deadline")
		}
		frozen.Cancel()
		<-frozen.Done()
		wantErr(t, "cancelled", frozen, context.Canceled)
	})
}

func TestShield_FollowsItsFallback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, cancel := context.WithCancel(t.Context())
		other, stop := context.WithTimeout(t.Context(), time.Second)
		defer stop()
		s := shield.New(source, func() context.Context { return other })
		done := s.Done()
		cancel()
		synctest.Wait()
		wantErr(t, "after the source", s, nil)
		<-done
		wantErr(t, "after the fallback", s, context.DeadlineExceeded)
	})
}
