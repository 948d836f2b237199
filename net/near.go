package net

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Near explains a request that matched no route. It compares the request with every route, and adds up a
// cost for each difference: 1 for the method, scheme or host, typoCost for a likely typo, and tooFar for an
// unrelated segment. The routes whose total is below tooFar are near misses.

// NearMiss is a route that almost fits a request, and why it does not.
type NearMiss struct {
	Route  int
	Reason string
}

// mismatch describes the differences between a request and one variant.
type mismatch struct {
	cost    int
	reasons []string
}

const (
	typoCost = 2
	tooFar   = 5 // too much for a route to count as near
)

func (m *mismatch) add(cost int, format string, args ...any) {
	m.cost += cost
	m.reasons = append(m.reasons, fmt.Sprintf(format, args...))
}

// Near returns up to five routes that almost match a request, the closest first. It scans the whole table,
// so it is meant for debugging, not for every request.
func (t *Table) Near(method string, u *url.URL, from Origin) []NearMiss {
	const most = 5
	var segments []string
	if path := strings.Trim(markEncodedSlashes(u), "/"); path != "" {
		segments = strings.Split(path, "/")
	}
	var near []NearMiss
	costs := map[int]int{}
	for i, route := range t.routes {
		if best := t.closest(route.Pattern, method, segments, from); best.cost > 0 && best.cost < tooFar {
			near = append(near, NearMiss{i, strings.Join(best.reasons, "; ")})
			costs[i] = best.cost
		}
	}
	slices.SortStableFunc(near, func(a, b NearMiss) int { return cmp.Compare(costs[a.Route], costs[b.Route]) })
	return near[:min(len(near), most)]
}

// closest returns the mismatch of the variant of p that is closest to a request.
func (t *Table) closest(p *Pattern, method string, segments []string, from Origin) mismatch {
	var outside mismatch
	if len(segments) >= len(t.base) && slices.Equal(segments[:len(t.base)], t.base) {
		segments = segments[len(t.base):]
	} else {
		outside.add(typoCost, "it lives under %s", t.basePath())
	}
	best := mismatch{cost: tooFar}
	for i := range slices.Backward(p.variants) { // The plainest variant wins a tie.
		if found := t.compare(&p.variants[i], segments); found.cost < best.cost {
			best = found
		}
	}
	best.cost += outside.cost
	best.reasons = append(outside.reasons, best.reasons...)
	headAsGet := method == "HEAD" && slices.Contains(p.methods, "GET")
	if len(p.methods) > 0 && !slices.Contains(p.methods, method) && !headAsGet {
		best.add(1, "it takes %s, not %s", strings.Join(p.methods, " or "), method)
	}
	if p.scheme != "" && p.scheme != from.Scheme {
		best.add(1, "it needs %s", p.scheme)
	}
	if p.host != nil && !p.host.match(new(Match), hostPath(from.Host)) {
		best.add(1, "its host is %s, not %q", p.host.text, from.Host)
	}
	return best
}

// compare returns the mismatch between a variant and the segments of a path.
func (t *Table) compare(v *variant, got []string) (found mismatch) {
	wanted := v.segments
	if v.wildcard >= 0 {
		wanted = slices.Concat(wanted[:v.wildcard], v.tail())
		taken := len(got) - len(wanted)
		if taken == 0 && v.needsValue() {
			found.add(typoCost, "its wildcard needs a value")
		}
		if taken > 0 && !strings.HasSuffix(got[len(got)-1], v.suffix) {
			found.add(typoCost, "it ends in %s", v.suffix)
		}
		if taken > 0 {
			got = slices.Concat(got[:v.wildcard], got[v.wildcard+taken:])
		}
	}
	shared := min(len(wanted), len(got))
	for i := range shared {
		t.compareSegment(wanted[i], got[i], &found)
	}
	switch extra := len(got) - len(wanted); {
	case extra != 0 && shared == 0, extra > 1, extra < -1:
		found.cost += tooFar
	case extra == 1:
		found.add(typoCost+1, "it ends before %q", got[shared])
	case extra == -1:
		found.add(typoCost+1, "it goes on with /%s", wanted[shared])
	}
	return found
}

func (t *Table) compareSegment(wanted segment, key string, found *mismatch) {
	got := strings.ReplaceAll(key, encodedSlash, "/")
	text, isLiteral := wanted.literal()
	switch {
	case !isLiteral:
		if !t.steps[wanted.signature()].splitter.split(got, foldIf(t.ignoreCase, key), 0, len(key), make([]span, maxParams)) {
			found.add(typoCost, "%q does not fit %s", got, wanted)
		}
	case foldIf(t.ignoreCase, text) == foldIf(t.ignoreCase, got):
	case strings.EqualFold(text, got):
		found.add(typoCost, "it has %q, not %q: case matters", text, got)
	case isTypo(text, got), strings.HasPrefix(text, got+"."), strings.HasPrefix(got, text+"."):
		found.add(typoCost, "it has %q, not %q", text, got)
	default:
		found.cost += tooFar
	}
}

// isTypo reports whether got is a likely misspelling of text. It tests for two swapped neighbours
// separately, because a swap counts as two edits, which is too many for a short word.
func isTypo(text, got string) bool {
	for i := 1; i < len(text) && len(text) == len(got); i++ {
		if text[:i-1]+text[i:i+1]+text[i-1:i]+text[i+1:] == got {
			return true
		}
	}
	return len(got) < 100 && diag.Distance(text, got) <= min(2, len(text)/2)
}

func (s segment) String() string {
	var text strings.Builder
	for _, piece := range s {
		switch {
		case piece.kind == textToken:
			text.WriteString(piece.text)
		case piece.constraint == nil:
			text.WriteString("@" + piece.text)
		default:
			text.WriteString(strings.TrimPrefix("@"+piece.text+":", "@:") + piece.constraint.String())
		}
	}
	return text.String()
}
