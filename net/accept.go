package net

import (
	"iter"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/header"
)

// Negotiate picks the offered media type that Accept header lines rate highest, or "" if they
// refuse all. A tie goes to the type that is named more exactly, then to the earlier offer.
// Without a header, the first offer wins. A parameter such as version=2 counts where both sides state it.
func Negotiate(accept []string, offers ...string) string {
	best, bestRating := "", rating{}
	for _, offer := range offers {
		rated, stated := rate(accept, offer)
		if !stated {
			return offer
		}
		if rated.quality > bestRating.quality || rated.quality > 0 && rated.quality == bestRating.quality && rated.exactness > bestRating.exactness {
			best, bestRating = offer, rated
		}
	}
	return best
}

type rating struct {
	quality   float64
	exactness int // 1 for */*, 2 for type/*, 3 for type/subtype, and 1 more for each parameter in common
}

// rate finds the most exact range that holds the offer. stated is false if the header has no range at all.
func rate(accept []string, offer string) (best rating, stated bool) {
	offer, offered, _ := strings.Cut(offer, ";")
	for _, line := range accept {
		for line != "" {
			var item string
			item, line = header.CutUnquoted(line, ',')
			mediaRange, parameters := header.CutUnquoted(item, ';')
			mediaRange = strings.TrimSpace(mediaRange)
			stated = stated || mediaRange != ""
			exactness := exactnessOf(mediaRange, strings.TrimSpace(offer))
			if common, agree := commonParameters(parameters, offered); exactness > 0 && agree && exactness+common > best.exactness {
				best = rating{qualityOf(parameters), exactness + common}
			}
		}
	}
	return best, stated
}

func exactnessOf(mediaRange, offer string) int {
	family, isFamily := strings.CutSuffix(mediaRange, "*")
	switch {
	case mediaRange == "*/*" || mediaRange == "*":
		return 1
	case isFamily && strings.HasSuffix(family, "/") && len(offer) > len(family) && strings.EqualFold(offer[:len(family)], family):
		return 2
	case mediaRange != "" && strings.EqualFold(mediaRange, offer):
		return 3
	}
	return 0
}

// commonParameters counts the parameters that a range shares with an offer, and reports whether none
// has two values. A charset is passed over: clients state one by habit, and take UTF-8.
func commonParameters(wanted, offered string) (common int, agree bool) {
	for name, value := range parametersOf(offered) {
		if strings.EqualFold(name, "charset") {
			continue
		}
		for wantedName, wantedValue := range parametersOf(wanted) {
			if !strings.EqualFold(wantedName, name) {
				continue
			}
			if !strings.EqualFold(strings.Trim(wantedValue, `"`), strings.Trim(value, `"`)) {
				return 0, false
			}
			common++
		}
	}
	return common, true
}

// qualityOf reads the q parameter. One that is malformed counts as absent.
func qualityOf(parameters string) float64 {
	for name, value := range parametersOf(parameters) {
		if !strings.EqualFold(name, "q") {
			continue
		}
		if quality, err := strconv.ParseFloat(value, 64); err == nil && quality >= 0 && quality <= 1 {
			return quality
		}
	}
	return 1
}

func parametersOf(text string) iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for rest := text; rest != ""; {
			var parameter string
			parameter, rest = header.CutUnquoted(rest, ';')
			name, value, _ := strings.Cut(parameter, "=")
			if !yield(strings.TrimSpace(name), strings.TrimSpace(value)) {
				return
			}
		}
	}
}
