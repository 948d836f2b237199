package net

import (
	"strconv"
	"strings"

	"github.com/flight/flight/internal/header"
)

// Negotiate picks the offered media type that Accept header lines rate highest, or "" if they
// refuse all. A tie goes to the type that is named more exactly, then to the earlier offer.
// Without a header, the first offer wins.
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
	exactness int // 1 for */*, 2 for type/*, 3 for type/subtype
}

// rate finds the most exact range that holds the offer. stated is false if the header has no range at all.
func rate(accept []string, offer string) (best rating, stated bool) {
	offer, _, _ = strings.Cut(offer, ";")
	for _, line := range accept {
		for line != "" {
			var item string
			item, line = header.CutUnquoted(line, ',')
			mediaRange, parameters := header.CutUnquoted(item, ';')
			mediaRange = strings.TrimSpace(mediaRange)
			stated = stated || mediaRange != ""
			if exactness := exactnessOf(mediaRange, strings.TrimSpace(offer)); exactness > best.exactness {
				best = rating{qualityOf(parameters), exactness}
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

// qualityOf reads the q parameter. One that is malformed counts as absent.
func qualityOf(parameters string) float64 {
	for parameters != "" {
		var parameter string
		parameter, parameters = header.CutUnquoted(parameters, ';')
		name, value, _ := strings.Cut(parameter, "=")
		if !strings.EqualFold(strings.TrimSpace(name), "q") {
			continue
		}
		if quality, err := strconv.ParseFloat(strings.TrimSpace(value), 64); err == nil && quality >= 0 && quality <= 1 {
			return quality
		}
	}
	return 1
}
