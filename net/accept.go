package net

import (
	"iter"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/httpheader"
)

// Negotiate picks the offered media type that Accept header lines rate highest, or "" if they
// refuse all. A tie goes to the type that is named more exactly, then to the earlier offer.
// Without a header, the first offer wins. A parameter such as version=2 counts where both sides state it.
// A range with a parameter that the offer lacks counts only if no other range holds the offer. Their order means nothing.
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
	exactness int  // 1 for */*, 2 for type/*, 3 for type/subtype, and 1 more for each parameter in common
	isNarrow  bool // The range has a parameter that the offer lacks, so it is meant for something else.
	charsets  int  // The range's count of charset parameters.
}

// outranks reports whether r speaks for an offer rather than other does. Of two ranges that say the same, the lower
// quality counts. Of two that are meant for different variants of the offer, the higher one does.
func (r rating) outranks(other rating) bool {
	switch {
	case r.exactness == 0 || other.exactness == 0:
		return r.exactness > 0
	case r.isNarrow != other.isNarrow:
		return other.isNarrow
	case r.exactness != other.exactness:
		return r.exactness > other.exactness
	case r.charsets != other.charsets:
		return r.charsets < other.charsets
	case r.isNarrow || r.charsets > 0:
		return r.quality > other.quality
	}
	return r.quality < other.quality
}

// rate finds the most exact range that holds the offer. stated is false if the header has no range at all.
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

// rateRange compares a range's parameters with the offer's, and returns zero if one has two values.
// A charset is not compared: clients state one by habit, and take UTF-8.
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
			rated.isNarrow = true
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
			parameter, rest = httpheader.CutUnquoted(rest, ';')
			name, value, _ := strings.Cut(parameter, "=")
			if !yield(strings.TrimSpace(name), strings.TrimSpace(value)) {
				return
			}
		}
	}
}
