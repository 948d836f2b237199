package exchange_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Each kind of middleware meets every result, protocol and point of failure. Seeded stacks of several meet a sample of them.
func TestOutcome_A200MeansItCommitted(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, []byte(longText), 0o600))
	random, stacks := rand.New(rand.NewPCG(11, 2)), [][]string{nil}
	for _, name := range layerNames {
		stacks = append(stacks, []string{name})
	}
	for len(stacks) < 50 {
		stack := []string{pick(random, layerNames...), pick(random, layerNames...), pick(random, layerNames...)}
		if joined := strings.Join(stack, " "); strings.Count(joined, "gzip") < 2 {
			stacks = append(stacks, stack)
		}
	}
	for i, stack := range stacks {
		t.Run(strings.Join(stack, ", "), func(t *testing.T) {
			t.Parallel()
			runTrials(t, stack, results(file), rand.New(rand.NewPCG(11, uint64(i))))
		})
	}
}

func planTrials(stack []string, bodies map[string]string, random *rand.Rand) (planned []*trial) {
	canAbandon := slices.Contains(stack, "timeout") || slices.Contains(stack, "mount behind timeout")
	for _, result := range slices.Sorted(maps.Keys(bodies)) {
		for _, failure := range failures {
			for _, protocol := range protocols {
				if failure == "abandoned" && !canAbandon || len(stack) > 1 && random.IntN(6) > 0 {
					continue
				}
				tr := &trial{id: fmt.Sprint(len(planned)), result: result, failure: failure, answered: make(chan struct{}), giveUp: make(chan struct{})}
				tr.call = call{protocol: protocol, method: pick(random, "GET", "POST", "HEAD"), target: "/other", header: http.Header{"X-Request-Id": {tr.id}}}
				if streamResults[result] != "" {
					tr.target = "/" + result
				}
				if failure == "client leaves" {
					tr.header.Set("X-Leaves", "1")
				}
				if tr.method == "POST" {
					tr.body = "{}"
				}
				tr.askRange(stack)
				planned = append(planned, tr)
			}
		}
	}
	return planned
}

// askRange asks for a part of the results that are about one. A POST, and an answer that middleware compresses, get the whole.
func (tr *trial) askRange(stack []string) {
	if asked := rangesAsked[tr.result]; asked != "" {
		tr.header.Set("Range", asked)
		tr.ignoresRange = tr.method == "POST" || strings.Contains(strings.Join(stack, " "), "gzip")
	}
}

func runTrials(t *testing.T, stack []string, kinds map[string]result, random *rand.Rand) {
	all, bodies := &trials{}, maps.Clone(streamResults)
	for name, kind := range kinds {
		bodies[name] = kind.body
	}
	if strings.Contains(strings.Join(stack, " "), "timeout") && !slices.Equal(stack, []string{"route timeout"}) {
		delete(bodies, "events") // They cannot get through http.TimeoutHandler.
	}
	app, log, engines := all.build(stack, kinds)
	s, planned := serve(t, app), planTrials(stack, bodies, random)
	answers := make([]answer, len(planned))
	for i, tr := range planned {
		var ctx context.Context
		ctx, tr.leave = context.WithCancel(t.Context())
		all.Store(tr.id, tr)
		answers[i] = s.do(ctx, tr.call)
		tr.leave()
		close(tr.answered)
	}
	must(t, s.stop())
	for _, each := range engines { // Shutdown waits for every handler and finish function.
		must(t, each.Shutdown(t.Context()))
	}
	lines := map[string][]logLine{}
	for _, line := range log.where(func(logLine) bool { return true }) {
		lines[line.ID] = append(lines[line.ID], line)
	}
	for i, tr := range planned {
		got := answers[i]
		for _, broken := range slices.Concat(tr.checkResponse(got, bodies[tr.result]), tr.checkLog(got, lines[tr.id])) {
			t.Errorf("%s %s of %s, failing at %s: %s (status %d, %d bytes, error %v; log %v)",
				tr.method, tr.protocol, tr.result, tr.failure, broken, got.status, len(got.body), got.err, lines[tr.id])
		}
	}
}

func broken(claims map[string]bool) (texts []string) {
	for text, isBroken := range claims {
		if isBroken {
			texts = append(texts, text)
		}
	}
	return texts
}

func (tr *trial) checkResponse(got answer, whole string) []string {
	committed, failed := tr.commits.Load() > 0, tr.failed.Load()
	endsItself := tr.result == "long JSON" || tr.result == "rows"
	if tr.ignoresRange {
		whole = longText
	}
	if tr.method == "HEAD" {
		whole = ""
	}
	return broken(map[string]bool{
		"it hangs":                                  got.hangs,
		"a whole success without a commit":          got.isSuccess() && !committed,
		"a commit under an error status":            got.status >= 400 && committed,
		"a commit after a failure":                  failed && committed,
		"no success, though nothing has failed":     !failed && (!got.isSuccess() || got.body != whole),
		"a whole JSON value without a commit":       endsItself && !committed && whole != "" && got.body == whole,
		"the finish function has not run just once": tr.begun.Load() && tr.finishes.Load() != 1,
		"it has run while the handler held it":      tr.finishedHeld.Load() > 0,
	})
}

// checkLog takes the outermost engine's line for the request's. It is the first, since mounted engines log after the commit.
func (tr *trial) checkLog(got answer, lines []logLine) []string {
	access := slices.DeleteFunc(slices.Clone(lines), func(line logLine) bool { return !isAccess(line) })
	if len(access) == 0 {
		return []string{"there is no line for it"}
	}
	hasError, failed := slices.ContainsFunc(lines, isError), tr.failed.Load()
	claimsSuccess := slices.ContainsFunc(access, func(line logLine) bool { return line.Status < 400 && !line.Cut })
	if tr.failure == "client leaves" || tr.failure == "abandoned" {
		return broken(map[string]bool{"a success is logged": claimsSuccess, "the client's leaving is logged as an error": tr.failure == "client leaves" && hasError})
	}
	return broken(map[string]bool{
		"another status is logged":       got.status != 0 && slices.ContainsFunc(access, func(line logLine) bool { return line.Status != got.status }),
		"the log is wrong about the cut": access[0].Cut != (got.err != nil),
		"the log is wrong about success": claimsSuccess != got.isSuccess(),
		"the log is wrong about failure": hasError != failed,
	})
}
