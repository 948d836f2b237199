package net

import (
	"iter"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/httpheader"
)

// Negotiate returns the offered media type that the lines of an Accept header rate highest, or "" if they
// refuse all offers. A tie goes to the type that is named more exactly, and then to the earlier offer.
// Without a header, the first offer wins. The order of the header's ranges does not matter.
//
// A parameter such as version=2 is compared if both the range and the offer have it. A range with a
// parameter that the offer lacks counts only if no other range matches the offer.
func Negotiate(accept []string, offers ...string) string {
	best, bestRating := "", rating{}
	for _, offer := range offers {
		rated, stated := rate(accept, offer)
		if !stated {
			return offer
		}
		tied := rated.quality > 0 && rated.quality == bestRating.quality
		if rated.quality > bestRating.quality || tied && rated.exactness > bestRating.exactness {
			best, bestRating = offer, rated
		}
	}
	return best
}

// rating says how well one media range matches an offer. The zero value means no match.
type rating struct {
	quality       float64
	exactness     int  // 1 for */*, 2 for type/*, 3 for type/subtype, and 1 more for each parameter in common
	hasExtraParam bool // The range has a parameter that the offer lacks, so it is meant for something else.
	charsets      int  // number of charset parameters in the range
}

// outranks reports whether r, rather than other, decides the quality of an offer that both ranges may
// match. Of two equivalent ranges, the one with the lower quality decides. Of two that ask for different
// forms of the offer, by a charset or another parameter, the higher one does.
func (r rating) outranks(other rating) bool {
	switch {
	case r.exactness == 0 || other.exactness == 0:
		return r.exactness > 0
	case r.hasExtraParam != other.hasExtraParam:
		return other.hasExtraParam
	case r.exactness != other.exactness:
		return r.exactness > other.exactness
	case r.charsets != other.charsets:
		return r.charsets < other.charsets
	case r.hasExtraParam || r.charsets > 0:
		return r.quality > other.quality
	}
	return r.quality < other.quality
}

// rate returns the rating of the range that decides the offer's quality. If the header has no range at all,
// stated is false.
func rate(accept []string, offer string) (best rating, stated bool) {
	offer, offered, _ := strings.Cut(offer, ";")
	for _, line := range accept {
		for line != "" {
			var item string
			item, line = httpheader.CutUnquoted(line, ',')
			mediaRange, parameters := httpheader.CutUnquoted(item, ';')
			mediaRange = strings.TrimSpace(mediaRange)
			stated = stated || mediaRange != ""
			rated := rateRange(exactnessOf(mediaRange, strings.TrimSpace(offer)), parameters, offered)
			if rated.outranks(best) {
				best = rated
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

// rateRange compares a range's parameters with the offer's, and returns zero if they disagree on one. A
// charset is not compared, because clients state one by habit and accept UTF-8 anyway.
func rateRange(exactness int, wanted, offered string) rating {
	if exactness == 0 {
		return rating{}
	}
	rated := rating{quality: qualityOf(wanted), exactness: exactness}
	for name, value := range parametersOf(wanted) {
		own, isOffered := parameter(offered, name)
		switch {
		case name == "" || strings.EqualFold(name, "q"):
		case strings.EqualFold(name, "charset"):
			rated.charsets++
		case !isOffered:
			rated.hasExtraParam = true
		case strings.EqualFold(strings.Trim(own, `"`), strings.Trim(value, `"`)):
			rated.exactness++
		default:
			return rating{}
		}
	}
	return rated
}

func parameter(parameters, wanted string) (value string, found bool) {
	for name, value := range parametersOf(parameters) {
		if strings.EqualFold(name, wanted) {
			return value, true
		}
	}
	return "", false
}

// qualityOf returns the q parameter, or 1 if it is absent or malformed.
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
			parameter, rest = httpheader.CutUnquoted(rest, ';')
			name, value, _ := strings.Cut(parameter, "=")
			if !yield(strings.TrimSpace(name), strings.TrimSpace(value)) {
				return
			}
		}
	}
}
