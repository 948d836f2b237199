package httpheader

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// AcceptedCodings returns the offers that Accept-Encoding lines take, best first. A tie goes to the earlier offer.
// It leaves out those that rate below identity. Without a header there are none, as such a client seldom decodes any.
func AcceptedCodings(lines []string, offers ...string) []string {
	stated := codingQualities(lines)
	quality := func(coding string) float64 {
		if q, ok := stated[coding]; ok {
			return q
		}
		return stated["*"]
	}
	accepted := slices.DeleteFunc(slices.Clone(offers), func(coding string) bool {
		return quality(coding) == 0 || quality(coding) < quality("identity")
	})
	slices.SortStableFunc(accepted, func(a, b string) int { return cmp.Compare(quality(b), quality(a)) })
	return accepted
}

func codingQualities(lines []string) map[string]float64 {
	stated := map[string]float64{}
	for _, line := range lines {
		for item := range strings.SplitSeq(strings.ToLower(line), ",") {
			coding, weight, _ := strings.Cut(item, ";")
			coding = strings.TrimSpace(coding)
			if coding == "x-gzip" {
				coding = "gzip"
			}
			stated[coding] = codingQuality(weight)
		}
	}
	return stated
}

// codingQuality treats a malformed weight as a refusal, since every client reads the plain bytes.
func codingQuality(weight string) float64 {
	name, value, _ := strings.Cut(weight, "=")
	if strings.TrimSpace(name) != "q" {
		return 1
	}
	if q, err := strconv.ParseFloat(strings.TrimSpace(value), 64); err == nil && q >= 0 && q <= 1 {
		return q
	}
	return 0
}
