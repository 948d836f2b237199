package net

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// ErrFixedValue is the error of Parse for a value in Options.Fixed that its parameter's constraint refuses.
var ErrFixedValue = errors.New("a fixed value breaks its constraint")

// withFixed writes the pattern again with literals for some parameters, and parses that.
func (p *Pattern) withFixed(options Options) (*Pattern, error) {
	var path strings.Builder
	afterName := false
	for _, t := range p.tokens {
		text := p.path[t.from:t.to]
		value, isFixed := options.Fixed[t.text]
		switch isFixed = isFixed && t.isNamed(); {
		case isFixed && !t.constraint.Match(value):
			return nil, ErrFixedValue
		case isFixed:
			text = escapeText(value, afterName)
		case t.kind == textToken:
			text = escapeText(t.text, afterName)
		}
		path.WriteString(text)
		afterName = t.kind == paramToken && !isFixed
	}
	options.Prefix, options.Where = "", maps.Clone(options.Where)
	maps.DeleteFunc(options.Where, func(name, _ string) bool { return options.Fixed[name] != "" })
	options.Defaults = maps.Clone(options.Defaults)
	if options.Defaults == nil {
		options.Defaults = map[string]string{}
	}
	maps.Copy(options.Defaults, options.Fixed)
	names := slices.Sorted(maps.Keys(options.Fixed))
	p.path, options.Fixed = path.String(), nil
	fixed, err := Parse(p.String(), options)
	if err == nil {
		fixed.fixed = names
	}
	return fixed, err
}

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
