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
	// bracketedItem matches what is in brackets from end to end, and yet one item: an IPv6 address or a class of characters.
	bracketedItem = regexp.MustCompile(`^\[(?:[[:xdigit:]]*:[[:xdigit:]:.]*:[\w.%]*|\^.+|\w*\w-\w(?:\w-\w)+[^,]*|\w-\w\W*)\]$`)
	// noCommas matches items that cannot be one. Other blanks may belong to an item, as in "New York".
	noCommas = regexp.MustCompile(`^` + address + `(?:;?\s+` + address + `)+$|^` + inQuotes + `(?:\s+` + inQuotes + `)+$`)
)

const listAdvice = `Write it as in a,b or ["a","b"].`

// readList reads the items of a variable: in JSON, or between commas.
func (l *loader) readList(text string, at place) []any {
	switch text = trim(text); {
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
			item, doubt := unquote(parts[1])
			if doubt != nil {
				l.advise(at, literalAdvice, "%w", doubt)
			}
			items = append(items, item)
		} else if item := trim(parts[2]); item != "" {
			items = append(items, item)
		}
	}
	return items
}
