package enginetest_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
)

func TestWaitForListeners_FollowsAChain(t *testing.T) {
	type countdown struct{ left int }
	synctest.Test(t, func(t *testing.T) {
		app, handled := engine.New(), 0
		app.Get("/", func(events *engine.Events) { events.Emit(countdown{2}) })
		app.On(func(e countdown, events *engine.Events) {
			time.Sleep(time.Second)
			handled++
			if e.left > 0 {
				events.Emit(countdown{e.left - 1})
			}
		})
		outer := engine.New()
		outer.Mount("/", app)
		client := enginetest.New(t, outer)
		client.WaitForListeners()
		client.Get("/")
		client.WaitForListeners()
		if handled != 3 {
			t.Errorf("%d events were handled, want 3", handled)
		}
	})
}
