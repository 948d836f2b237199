package background

import (
	"context"
	"slices"
)

// Adopt records that inner belongs to an engine that is mounted in r's. It must be called before that engine is
// built. The workers of inner then start with r's, and if one fails it is the outermost engine that shuts down, so
// that all engines stop in one order.
func (r *Runner) Adopt(inner *Runner) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Contains(r.inner, inner) {
		r.inner = append(r.inner, inner)
		inner.outer.Store(r)
		context.AfterFunc(inner.failed, r.fail)
	}
}

// OnFailure arranges for stop to be called when a worker fails, here or in a mounted engine. It is not called if r
// has been adopted.
func (r *Runner) OnFailure(stop func()) {
	context.AfterFunc(r.failed, func() {
		if r.outer.Load() == nil {
			stop()
		}
	})
}

// withInner returns r, and the runners of the engines that are mounted in its engine, at any depth.
func (r *Runner) withInner() []*Runner {
	r.mu.Lock()
	all, inner := []*Runner{r}, r.inner
	r.mu.Unlock()
	for _, each := range inner {
		all = append(all, each.withInner()...)
	}
	return all
}
