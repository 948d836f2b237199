package net

import (
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Extensions and suffixes are more spellings: /posts/@id with the extension json is /posts/@id.json, then /posts/@id.

// extensionName is the key under which an extension is given for a URL.
const extensionName = "_ext"

func (p *Pattern) addEndings(options Options) error {
	if len(options.Extensions) == 0 && options.Suffix == "" {
		return nil
	}
	suffix, endsInSlash := strings.CutSuffix(options.Suffix, "/")
	if p.endsInSlash = endsInSlash; !isEnding(suffix) {
		return diag.Errorf("the suffix %q is not part of one segment.", options.Suffix).Fix(`Write it as in ".html", or "/".`)
	}
	bare := p.spellings
	p.spellings = nil
	for _, extension := range options.Extensions {
		if extension = strings.TrimPrefix(extension, "."); extension == "" || !isEnding(extension) {
			return diag.Errorf("%q is no extension.", extension).Fix(`Write it as in "json".`)
		}
		p.extensions = append(p.extensions, extension)
	}
	// The longest comes first, so that tar.gz is not read as gz.
	slices.SortStableFunc(p.extensions, func(a, b string) int { return len(b) - len(a) })
	for _, extension := range p.extensions {
		for _, s := range bare {
			p.spellings = append(p.spellings, s.endingIn("."+extension, extension)...)
		}
	}
	for _, s := range bare {
		p.spellings = append(p.spellings, s.endingIn(suffix, "")...)
	}
	return nil
}

func isEnding(text string) bool { return !strings.ContainsAny(text, "/?#") && isSafePath("x"+text) }

// endingIn returns the spellings that s has with text at its end. The root has no segment to carry one.
func (s spelling) endingIn(text, extension string) []spelling {
	last := len(s.segments) - 1
	if text == "" || last < 0 && extension == "" {
		return []spelling{s}
	}
	if last < 0 {
		return nil
	}
	s.extension = extension
	if s.wildcard != last {
		ending := joinTexts(slices.Concat(s.segments[last], segment{{kind: textToken, text: text}}))
		s.segments = append(s.segments[:last:last], ending)
		return []spelling{s}
	}
	empty := s
	empty.segments, empty.names, empty.wildcard = s.segments[:last], s.names[:len(s.names)-1], -1
	if s.suffix = text; s.segments[last][0].needsValue() {
		return []spelling{s}
	}
	return append([]spelling{s}, empty.endingIn(text, extension)...)
}

// Extension returns the extension that the request has used, without its dot, or "".
func (m *Match) Extension() string {
	if m.leaf == nil {
		return ""
	}
	return m.leaf.spelling.extension
}
