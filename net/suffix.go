package net

import (
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Extensions and suffixes are implemented as further variants of a pattern. With the extension json and the
// suffix .html, /posts/@id has the variants /posts/@id.json and /posts/@id.html, in that order.

// extensionName is the key in Params that selects an extension.
const extensionName = "_ext"

// addSuffixes replaces p.variants by a copy for each extension, followed by a copy with the suffix.
func (p *Pattern) addSuffixes(options Options) error {
	if len(options.Extensions) == 0 && options.Suffix == "" {
		return nil
	}
	suffix, endsInSlash := strings.CutSuffix(options.Suffix, "/")
	p.endsInSlash = endsInSlash
	if !isValidSuffix(suffix) {
		return diag.Errorf("the suffix %q is not part of one segment.", options.Suffix).Fix(`Write it as in ".html", or "/".`)
	}
	bare := p.variants
	p.variants = nil
	for _, extension := range options.Extensions {
		extension = strings.TrimPrefix(extension, ".")
		if extension == "" || !isValidSuffix(extension) {
			return diag.Errorf("%q is no extension.", extension).Fix(`Write it as in "json".`)
		}
		p.extensions = append(p.extensions, extension)
	}
	// The longest comes first, so that tar.gz is not read as gz.
	slices.SortStableFunc(p.extensions, func(a, b string) int { return len(b) - len(a) })
	for _, extension := range p.extensions {
		for _, v := range bare {
			p.variants = append(p.variants, v.withSuffix("."+extension, extension)...)
		}
	}
	for _, v := range bare {
		p.variants = append(p.variants, v.withSuffix(suffix, "")...)
	}
	return nil
}

// isValidSuffix reports whether text can be appended to a path segment.
func isValidSuffix(text string) bool {
	return !strings.ContainsAny(text, "/?#") && isSafePath("x"+text)
}

// withSuffix returns the variants that result from appending text to v. The root has no segment to append
// to, so it needs no suffix and cannot have an extension.
func (v variant) withSuffix(text, extension string) []variant {
	last := len(v.segments) - 1
	if text == "" || last < 0 && extension == "" {
		return []variant{v}
	}
	if last < 0 {
		return nil
	}
	v.extension = extension
	if v.wildcard != last {
		joined := joinTexts(slices.Concat(v.segments[last], segment{{kind: textToken, text: text}}))
		v.segments = append(v.segments[:last:last], joined)
		return []variant{v}
	}
	// A final wildcard may match nothing, and then the text belongs on the segment before it:
	// /files/* with .json matches both /files/a.json and /files.json.
	empty := v
	empty.segments, empty.names, empty.wildcard = v.segments[:last], v.names[:len(v.names)-1], -1
	v.suffix = text
	if v.segments[last][0].needsValue() {
		return []variant{v}
	}
	return append([]variant{v}, empty.withSuffix(text, extension)...)
}

// Extension returns the extension that the request has used, without its dot, or "".
func (m *Match) Extension() string {
	if m.leaf == nil {
		return ""
	}
	return m.leaf.variant.extension
}
