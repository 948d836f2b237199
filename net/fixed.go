package net

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// ErrFixedValue is returned by [Parse] if a value in Options.Fixed does not match its parameter's
// constraint.
var ErrFixedValue = errors.New("a fixed value breaks its constraint")

// withFixed rewrites the pattern with literals in place of the fixed parameters, and parses the result.
// With controller fixed to "post", /@controller/@id becomes /post/@id. The fixed values become defaults, so
// that they can still be read as parameters.
func (p *Pattern) withFixed(options Options) (*Pattern, error) {
	path, err := p.writeFixed(options.Fixed)
	if err != nil {
		return nil, err
	}
	if p.host != nil {
		labels, err := p.host.writeFixed(options.Fixed)
		if err != nil {
			return nil, err
		}
		options.Host = hostOf(labels)
	}
	options.Prefix, options.Where = "", maps.Clone(options.Where)
	maps.DeleteFunc(options.Where, func(name, _ string) bool { return options.Fixed[name] != "" })
	options.Defaults = maps.Clone(options.Defaults)
	if options.Defaults == nil {
		options.Defaults = map[string]string{}
	}
	maps.Copy(options.Defaults, options.Fixed)
	names := slices.Sorted(maps.Keys(options.Fixed))
	p.path, options.Fixed = path, nil
	fixed, err := Parse(p.String(), options)
	if err == nil {
		fixed.fixed = names
	}
	return fixed, err
}

// writeFixed returns the pattern's path with the fixed values substituted.
func (p *Pattern) writeFixed(fixed map[string]string) (string, error) {
	var path strings.Builder
	afterName := false
	for _, t := range p.tokens {
		text := p.path[t.from:t.to]
		value, isFixed := fixed[t.text]
		isFixed = isFixed && t.isNamed()
		switch {
		case isFixed && !t.constraint.Match(value):
			return "", ErrFixedValue
		case isFixed:
			text = escapeText(value, afterName)
		case t.kind == textToken:
			text = escapeText(t.text, afterName)
		}
		path.WriteString(text)
		afterName = t.kind == paramToken && !isFixed
	}
	return path.String(), nil
}

// escapeText escapes text so that it is scanned as a literal. If afterName is set, the text follows a
// parameter, and its first character must not be read as more of the name or as the start of a constraint.
func escapeText(text string, afterName bool) string {
	var escaped strings.Builder
	for i, r := range text {
		if strings.ContainsRune(`()*?|@\[`, r) || i == 0 && afterName && (isNameRune(r) || r == ':') {
			escaped.WriteByte('\\')
		}
		escaped.WriteRune(r)
	}
	return escaped.String()
}
