package exchange

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/output/static"
	"github.com/flight/flight/net"
)

// Cache lets the client's own cache keep the response for a time.
func (x *Exchange) Cache(lifetime time.Duration) {
	value := "no-store"
	if lifetime > 0 {
		value = "private, " + httpheader.MaxAge(lifetime)
	}
	x.response.Header().Set("Cache-Control", value)
}

var shortTypes = map[string]string{"json": "application/json", "xml": "application/xml", "html": "text/html", "text": "text/plain", "csv": "text/csv"}

// Accepts returns the offer that the client prefers.
func (x *Exchange) Accepts(offers ...string) string {
	types := slices.Clone(offers)
	for i, offer := range offers {
		if known, ok := shortTypes[offer]; ok {
			types[i] = known
		} else if !strings.Contains(offer, "/") {
			types[i] = static.TypeByExtension("." + offer)
		}
	}
	x.vary("Accept")
	known := slices.DeleteFunc(slices.Clone(types), func(t string) bool { return t == "" })
	if best := net.Negotiate(x.request.Header["Accept"], known...); best != "" {
		return offers[slices.Index(types, best)]
	}
	return ""
}

func (x *Exchange) vary(name string) {
	if header := x.response.Header(); !slices.Contains(header["Vary"], name) {
		header.Add("Vary", name)
	}
}

// Language returns the request's language.
func (x *Exchange) Language() string {
	known := x.program.Languages
	if chosen := x.sharedData().language; chosen != "" {
		return chosen
	}
	if len(known) == 0 {
		return "en"
	}
	for _, name := range []string{"lang", "language"} {
		if i := indexOfTag(known, x.Param(name)); i >= 0 {
			return known[i]
		}
	}
	x.vary("Accept-Language")
	const longest = 500 // What a browser sends is far shorter.
	accepted := x.request.Header.Get("Accept-Language")
	wanted, _, _ := language.ParseAcceptLanguage(accepted[:min(len(accepted), longest)]) // A malformed header counts as none.
	if _, i, confidence := x.program.Matcher.Match(wanted...); confidence != language.No {
		return known[i]
	}
	return known[0]
}

// SetLanguage sets the language for the rest of the request, and reports whether it is one of the configured ones.
func (x *Exchange) SetLanguage(tag string) bool {
	known := x.program.Languages
	i := indexOfTag(known, tag)
	if i >= 0 {
		x.withSharedData(func(g *sharedData) { g.language = known[i] })
	}
	return i >= 0
}

func indexOfTag(known []string, tag string) int {
	return slices.IndexFunc(known, func(other string) bool { return strings.EqualFold(other, tag) })
}
