package net

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// NearMiss is a route that almost fits a request, and why it does not.
type NearMiss struct {
	Route  int
	Reason string
}

// faults are what stands between a request and one spelling. A likely slip costs less than a plain difference.
type faults struct {
	cost    int
	reasons []string
}

const (
	slip       = 2
	difference = 5 // too much for a route to count as near
)

func (f *faults) add(cost int, format string, args ...any) {
	f.cost, f.reasons = f.cost+cost, append(f.reasons, fmt.Sprintf(format, args...))
}

// Near lists the few routes that come closest to a request, the closest first. It scans the
// whole table: it is for a developer's eyes, not for every request.
func (t *Table) Near(method string, u *url.URL, from Origin) []NearMiss {
	const most = 5
	var segments []string
	if path := strings.Trim(markEncodedSlashes(u), "/"); path != "" {
		segments = strings.Split(path, "/")
	}
	var near []NearMiss
	costs := map[int]int{}
	for i, route := range t.routes {
		if best := t.closest(route.Pattern, method, segments, from); best.cost > 0 && best.cost < difference {
			near, costs[i] = append(near, NearMiss{i, strings.Join(best.reasons, "; ")}), best.cost
		}
	}
	slices.SortStableFunc(near, func(a, b NearMiss) int { return cmp.Compare(costs[a.Route], costs[b.Route]) })
	return near[:min(len(near), most)]
}

func (t *Table) closest(p *Pattern, method string, segments []string, from Origin) faults {
	var outside faults
	if len(segments) >= len(t.base) && slices.Equal(segments[:len(t.base)], t.base) {
		segments = segments[len(t.base):]
	} else {
		outside.add(slip, "it lives under %s", t.basePath())
	}
	best := faults{cost: difference}
	for i := range slices.Backward(p.spellings) { // the plainest spelling wins a tie
		if found := t.compare(&p.spellings[i], segments); found.cost < best.cost {
			best = found
		}
	}
	best.cost, best.reasons = best.cost+outside.cost, append(outside.reasons, best.reasons...)
	if len(p.methods) > 0 && !slices.Contains(p.methods, method) && (method != "HEAD" || !slices.Contains(p.methods, "GET")) {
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

func (t *Table) compare(s *spelling, given []string) (found faults) {
	wanted := s.segments
	if s.wildcard >= 0 {
		wanted = slices.Concat(wanted[:s.wildcard], s.tail())
		taken := len(given) - len(wanted)
		if taken == 0 && s.needsValue() {
			found.add(slip, "its wildcard needs a value")
		}
		if taken > 0 && !strings.HasSuffix(given[len(given)-1], s.suffix) {
			found.add(slip, "it ends in %s", s.suffix)
		}
		if taken > 0 {
			given = slices.Concat(given[:s.wildcard], given[s.wildcard+taken:])
		}
	}
	shared := min(len(wanted), len(given))
	for i := range shared {
		t.compareSegment(wanted[i], given[i], &found)
	}
	switch extra := len(given) - len(wanted); {
	case extra != 0 && shared == 0, extra > 1, extra < -1:
		found.cost += difference
	case extra == 1:
		found.add(slip+1, "it ends before %q", given[shared])
	case extra == -1:
		found.add(slip+1, "it goes on with /%s", wanted[shared])
	}
	return found
}

func (t *Table) compareSegment(wanted segment, key string, found *faults) {
	given := strings.ReplaceAll(key, encodedSlash, "/")
	text, isLiteral := wanted.literal()
	switch {
	case !isLiteral:
		if !t.steps[wanted.shape()].splitter.split(given, foldIf(t.ignoreCase, key), 0, len(key), make([]span, maxParams)) {
			found.add(slip, "%q does not fit %s", given, wanted)
		}
	case foldIf(t.ignoreCase, text) == foldIf(t.ignoreCase, given):
	case strings.EqualFold(text, given):
		found.add(slip, "it has %q, not %q: case matters", text, given)
	case isTypo(text, given), strings.HasPrefix(text, given+"."), strings.HasPrefix(given, text+"."):
		found.add(slip, "it has %q, not %q", text, given)
	default:
		found.cost += difference
	}
}

// isTypo also takes two swapped neighbours in a short word, where two edits would else be too many.
func isTypo(text, given string) bool {
	for i := 1; i < len(text) && len(text) == len(given); i++ {
		if text[:i-1]+text[i:i+1]+text[i-1:i]+text[i+1:] == given {
			return true
		}
	}
	return len(given) < 100 && diag.Distance(text, given) <= min(2, len(text)/2)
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
