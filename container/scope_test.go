package container

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"testing/synctest"
)

func finishing[T any](finish func(error) error) func() (*T, func(error) error, error) {
	return func() (*T, func(error) error, error) { return new(T), finish, nil }
}

func TestScope_BuildsOncePerRequest(t *testing.T) {
	c, scope := newContainer(), new(Scope)
	c.Provide(Scoped, newUser)
	c.Provide(Singleton, newDB)
	s := lookup[*user](t, c)
	for id := range 3 {
		valueOf[*db](t, lookup[*db](t, c), scope, newHost(id))
		u := valueOf[*user](t, s, scope, newHost(id))
		equal(t, u.request.id, id)
		equal(t, valueOf[*user](t, s, scope, newHost(id)), u)
		succeeds(t, scope.Finish(nil))
		equal(t, valueOf[*user](t, s, scope, newHost(id)), u)
		scope.Reset()
	}
}

func TestScope_PerRequestServiceOutsideRequest(t *testing.T) {
	for _, lifetime := range []Lifetime{Transient, Scoped} {
		c := newContainer()
		c.Provide(lifetime, newUser)
		says(t, getErr(lookup[*user](t, c), nil, nil), "only during a request")
	}
}

type statusError struct{ status int }

func (e statusError) Error() string { return fmt.Sprint(e.status) }

func TestScope_FailureIsCachedAndWrapped(t *testing.T) {
	c, scope, j := newContainer(), new(Scope), new(journal)
	c.Provide(Scoped, func() (*db, error) { j.note("db"); return nil, statusError{401} }, func() *user { j.note("user"); panic("no") })
	c.Provide(Transient, newRepo)
	for range 2 {
		found, _ := errors.AsType[statusError](getErr(lookup[*repo](t, c), scope, nil))
		equal(t, found.status, 401)
		says(t, getErr(lookup[*user](t, c), scope, nil), "panic: no")
	}
	j.reads(t, "db", "user")
}

func TestScope_ConstructorMayReenter(t *testing.T) {
	c, scope := newContainer(), new(Scope)
	c.Provide(Scoped, newDB, func() *repo { return &repo{valueOf[*db](t, lookup[*db](t, c), scope, nil)} })
	equal(t, valueOf[*repo](t, lookup[*repo](t, c), scope, nil).db, valueOf[*db](t, lookup[*db](t, c), scope, nil))
}

type errorList []string

func (errorList) Error() string { return "list" }

func TestFinish_RunsOnceInReverse(t *testing.T) {
	errOutcome := errors.New("outcome")
	for name, test := range map[string]struct {
		outcome     error
		last        func(error) error
		passedOn    string
		wantFailure string
	}{
		"success":           {nil, func(error) error { return nil }, "<nil>", ""},
		"nil function":      {nil, nil, "<nil>", ""},
		"handed back":       {errOutcome, func(err error) error { return err }, "outcome", ""},
		"joined with nil":   {errOutcome, func(err error) error { return errors.Join(err, nil) }, "outcome", ""},
		"not comparable":    {errorList{"a"}, func(err error) error { return err }, "list", ""},
		"joined to another": {errOutcome, func(err error) error { return errors.Join(err, errBoom) }, "outcome", "boom"},
		"failure":           {nil, func(error) error { return errBoom }, "boom", "boom"},
		"panic":             {nil, func(error) error { panic("no") }, "panic: no", "panic: no"},
	} {
		t.Run(name, func(t *testing.T) {
			c, scope := newContainer(), new(Scope)
			var given []error
			c.Provide(Scoped, finishing[db](func(err error) error { given = append(given, err); return err }), finishing[repo](test.last))
			succeeds(t, errors.Join(c.Check(), getErr(lookup[*db](t, c), scope, nil), getErr(lookup[*repo](t, c), scope, nil)))
			if err := scope.Finish(test.outcome); test.wantFailure == "" {
				succeeds(t, err)
			} else {
				says(t, err, "finishing *container.repo", test.wantFailure)
			}
			succeeds(t, scope.Finish(nil))
			equal(t, len(given), 1)
			says(t, errors.New(fmt.Sprint(given[0])), test.passedOn)
		})
	}
}

func TestFinish_ClosesUnusedScope(t *testing.T) {
	c, scope := newContainer(), new(Scope)
	c.Provide(Scoped, newDB)
	succeeds(t, scope.Finish(nil))
	is(t, getErr(lookup[*db](t, c), scope, nil), errFinished)
}

func TestScope_WaitersShareOneBuildOrTimeOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, scope, release := newContainer(), new(Scope), make(chan struct{})
		c.Provide(Scoped, func() *db { <-release; return newDB() })
		s, results := lookup[*db](t, c), make(chan *db)
		for range 3 {
			go func() { results <- valueOf[*db](t, s, scope, newHost(1)) }()
		}
		synctest.Wait()
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		is(t, getErr(s, scope, testHost{ctx: ctx}), context.Canceled)
		close(release)
		shared := <-results
		equal(t, <-results, shared)
		equal(t, <-results, shared)
	})
}

func TestFinish_LateConstructorIsFinishedAtOnce(t *testing.T) {
	for _, reused := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			c, scope, release := newContainer(), new(Scope), make(chan struct{})
			var given []error
			c.Provide(Scoped, newDB, func() (*repo, func(error) error, error) {
				<-release
				return &repo{}, func(err error) error { given = append(given, err); return nil }, nil
			})
			results := make(chan error)
			for range 2 {
				go func() { results <- getErr(lookup[*repo](t, c), scope, nil) }()
			}
			synctest.Wait()
			succeeds(t, scope.Finish(nil))
			if reused {
				scope.Reset()
				valueOf[*db](t, lookup[*db](t, c), scope, nil)
			}
			close(release)
			is(t, <-results, errFinished)
			is(t, <-results, errFinished)
			if reused {
				equal(t, valueOf[*db](t, lookup[*db](t, c), scope, nil).name, "real")
			}
			succeeds(t, scope.Finish(nil))
			equal(t, len(given), 1)
			is(t, given[0], errFinished)
		})
	}
}

func TestScope_ConstructorGoexitIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, scope := newContainer(), new(Scope)
		c.Provide(Scoped, func() *db { runtime.Goexit(); return nil })
		go func() { _ = getErr(lookup[*db](t, c), scope, nil) }()
		synctest.Wait()
		is(t, getErr(lookup[*db](t, c), scope, nil), errExited)
	})
}
