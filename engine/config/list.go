package config

import (
	"encoding/json"
	"regexp"
	"strings"
)

const address = `(?:\w+://[^\s,]+|\d+(?:\.\d+){3}[/:\d]*)`

var (
	listItem = regexp.MustCompile(`\s*(` + inQuotes + `)\s*(?:,|$)|([^,]*)(?:,|$)`)
	// bracketed matches an attempt at JSON, but not items that have brackets of their own, as in [::1]:80 or [a-z]+.
	bracketed = regexp.MustCompile(`^\[(?:[\s"'{]|[^\]]*(?:,|\]?$))`)
	// bracketedItem matches a single item that is wholly in brackets: an IPv6 address or a character class.
	bracketedItem = regexp.MustCompile(`^\[(?:[[:xdigit:]]*:[[:xdigit:]:.]*:[\w.%]*|\^.+|\w*\w-\w(?:\w-\w)+[^,]*|\w-\w\W*)\]$`)
	// noCommas matches addresses or quoted strings with only blanks between them, which cannot be meant as one item.
	// Other blanks may belong to an item, as in "New York".
	noCommas = regexp.MustCompile(`^` + address + `(?:;?\s+` + address + `)+$|^` + inQuotes + `(?:\s+` + inQuotes + `)+$`)
)

const listAdvice = `Write it as in a,b or ["a","b"].`

// readList reads the items of a variable: in JSON, or between commas.
func (l *loader) readList(text string, at place) []any {
	text = trim(text)
	switch {
	case strings.HasPrefix(text, "[") && json.Valid([]byte(text)):
		items, _ := l.decodeJSON([]byte(text), at).([]any)
		return items
	case bracketed.MatchString(text) && !bracketedItem.MatchString(text):
		l.advise(at, listAdvice, "starts like a JSON list, but is not one")
		return nil
	case noCommas.MatchString(text):
		l.advise(at, listAdvice, "needs commas between its items")
		return nil
	}
	return l.splitList(text, at)
}

func (l *loader) splitList(text string, at place) (items []any) {
	for _, parts := range listItem.FindAllStringSubmatch(text, -1) {
		if parts[1] != "" {
			item, ambiguity := unquote(parts[1])
			if ambiguity != nil {
				l.advise(at, literalAdvice, "%w", ambiguity)
			}
			items = append(items, item)
		} else if item := trim(parts[2]); item != "" {
			items = append(items, item)
		}
	}
	return items
}
