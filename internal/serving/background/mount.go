package background

import (
	"context"
	"slices"
)

// Adopt comes before the engine of inner is built. Its workers then start with this one's,
// and their failure is the outermost engine's to act on, so that all stop in one order.
func (r *Runner) Adopt(inner *Runner) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Contains(r.inner, inner) {
		r.inner = append(r.inner, inner)
		inner.outer.Store(r)
		context.AfterFunc(inner.failed, r.fail)
	}
}

// OnFailure has stop called when a worker has failed, here or in a mounted engine.
func (r *Runner) OnFailure(stop func()) {
	context.AfterFunc(r.failed, func() {
		if r.outer.Load() == nil {
			stop()
		}
	})
}

// withInner lists the runner, and those of the engines that are mounted in its own, at any depth.
func (r *Runner) withInner() []*Runner {
	r.mu.Lock()
	all, inner := []*Runner{r}, r.inner
	r.mu.Unlock()
	for _, each := range inner {
		all = append(all, each.withInner()...)
	}
	return all
}
