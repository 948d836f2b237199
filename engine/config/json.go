package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
)

var quotedCharacter = regexp.MustCompile(`^invalid character '.+?' `)

func (l *loader) readJSON(file string, text []byte) (table, error) {
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		problem := quotedCharacter.ReplaceAllString(syntax.Error(), "invalid character ")
		offset := max(int(syntax.Offset)-1, 0)
		return nil, syntaxError(file, text, offset, problem, hintAt(text, offset, jsonHints))
	}
	entries, ok := l.decodeJSON(text, place{file: file}).(table)
	if !ok {
		return nil, fmt.Errorf("%s must hold one object, in curly brackets", file)
	}
	return entries, nil
}

// decodeJSON reads a text whose syntax has been checked. Unlike json.Unmarshal, it notices a repeated key.
func (l *loader) decodeJSON(text []byte, at place) any {
	tokens := json.NewDecoder(bytes.NewReader(text))
	tokens.UseNumber()
	return l.nextJSON(tokens, at)
}

// nextJSON reads one value. It ignores the decoder's errors, since the syntax has been checked.
func (l *loader) nextJSON(tokens *json.Decoder, at place) any {
	value, _ := tokens.Token()
	switch value {
	case json.Delim('['):
		items := []any{}
		for tokens.More() {
			items = append(items, l.nextJSON(tokens, at.item(len(items))))
		}
		value = items
	case json.Delim('{'):
		entries := table{}
		for tokens.More() {
			name, _ := l.nextJSON(tokens, at).(string)
			if _, isRepeated := entries[name]; isRepeated {
				l.fail(at.child(name), "is given twice")
			}
			entries[name] = l.nextJSON(tokens, at.child(name))
		}
		value = entries
	default:
		return value
	}
	_, _ = tokens.Token() // Skip the closing bracket.
	return value
}
